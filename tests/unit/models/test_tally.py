"""An hour's usage depends on its readings alone, not on which hours are counted with it."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.machines import example
from wearwatch.models.tally import HOUR_MS, tally

# Few values, so that many an hour is like the one before, or differs in a single reading.
READING = st.tuples(st.sampled_from([0.0, 18.5, np.nan]), st.sampled_from([0.0, 238.0, np.nan]))
SPELLS = st.lists(st.tuples(READING, st.integers(1, 9)), min_size=1, max_size=6)


@given(SPELLS, st.sampled_from([600.0, 3600.0]))
def test_hours_counted_together_are_as_counted_alone(spells, hold_s):
    rows = np.array([reading for reading, count in spells for _ in range(count)])
    # Three an hour, of which two are close enough for a sudden stop.
    hour, place = np.divmod(np.arange(len(rows)), 3)
    ts_ms = hour * HOUR_MS + np.array([0, 1000, HOUR_MS // 2])[place]
    values = {"power_kw": rows[:, 0], "speed_rpm": rows[:, 1]}
    drive = example().asset("mixer-1").machine.drive

    def counted(hours):
        usage = tally(drive, dict.fromkeys(values, hold_s), ts_ms, values, hours)
        return {hour: vars(each) for hour, each in usage.items()}

    hours = range(hour[-1] + 2)
    alone = {h: each for first in hours for h, each in counted(range(first, first + 1)).items()}
    np.testing.assert_equal(counted(hours), alone)
