"""Readings thinned for a chart, over any span."""

from datetime import datetime

import numpy as np
import pytest

from tests.rig import START_S, Rig
from wearwatch.service.monitoring.thinning import Weighted, round_step_ms, thin
from wearwatch.store.entries import Columns

HOUR_S, DAY_S = 3600, 86_400
# Midnight UTC, ten days before the rig's clock.
FIRST_S = START_S // DAY_S * DAY_S - 10 * DAY_S
PEAK_S = FIRST_S + 600


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    """An hour at 10 kW with 3 s at 40 kW, half an hour at 20 kW, and rest for six hours more."""
    rig = Rig(tmp_path_factory.mktemp("chart"))
    seconds = np.arange(8 * HOUR_S)
    power_kw = np.select([seconds < HOUR_S, seconds < 1.5 * HOUR_S], [10.0, 20.0], 0.0)
    power_kw[600:603] = 40
    values = {"power_kw": power_kw, "speed_rpm": 238.0 * (power_kw > 0)}
    rig.journal.readings.add_columns("mixer-1", Columns(1000 * (FIRST_S + seconds), values))
    yield rig
    rig.close()


def ask(rig, start, end, **more):
    span = {"from": start, "to": end, "points": 300, "extremes": True}
    return rig.api.get("/assets/mixer-1/readings", params=span | more)


def power(chart, table="readings"):
    return [row["power_kw"] for row in chart[table]]


def test_a_peak_of_seconds_shows_in_the_highest_at_any_span(rig):
    for span_s in (HOUR_S, 2 * DAY_S, 7 * DAY_S, 365 * DAY_S, 50 * 365 * DAY_S):
        chart = ask(rig, FIRST_S, FIRST_S + span_s).json()
        assert chart["while_running"] == (span_s > 2 * DAY_S)
        assert max(power(chart, "highest")) == pytest.approx(40)
        assert max(power(chart)) < 21
        assert power(chart, "lowest")[0] == pytest.approx(10)


def test_a_long_step_is_a_mean_over_the_time_spent_running(rig):
    chart = ask(rig, FIRST_S, FIRST_S + 4 * DAY_S, points=24).json()
    assert chart["step_s"] == 4 * HOUR_S
    running_kw = (10 * 3597 + 40 * 3 + 20 * 1800) / 5400
    assert power(chart)[:2] == pytest.approx([running_kw, 0], rel=1e-3)


def test_a_span_of_seconds_gives_each_reading_at_its_own_time(rig):
    chart = ask(rig, PEAK_S - 5, PEAK_S + 5).json()
    times_s = [datetime.fromisoformat(row["ts"]).timestamp() for row in chart["readings"]]
    assert times_s == [PEAK_S + second for second in range(-5, 6)]
    assert power(chart) == [10] * 5 + [40] * 3 + [10] * 3
    assert power(ask(rig, PEAK_S, PEAK_S).json()) == [40]


@pytest.mark.parametrize(
    ("start", "end", "steps"),
    [
        ("1900-01-01", "1900-01-02", 0),
        ("1960-01-01", "1980-01-01", 0),
        ("2100-01-01", "2101-01-01", 0),
        ("1900-01-01", "9000-01-01", 1),
    ],
)
def test_the_far_past_and_the_future_are_answered(rig, start, end, steps):
    chart = ask(rig, start, end).json()
    assert [len(chart[table]) for table in ("readings", "lowest", "highest")] == [steps] * 3


def test_a_wrong_question_names_its_field(rig):
    assert "later than `to`" in ask(rig, PEAK_S, PEAK_S - 1).text
    assert ask(rig, PEAK_S, PEAK_S, format="csv").json()["errors"][0]["field"] == "extremes"
    ahead = rig.api.get("/assets/mixer-1/readings", params={"from": "2100-01-01", "points": 9})
    assert "later than now" in ahead.text


@pytest.mark.parametrize("seed", range(10))
def test_pages_in_any_order_thin_as_the_rows_do_one_by_one(seed):
    random = np.random.default_rng(seed)
    from_ms, span_ms = int(random.integers(-(10**9), 10**9)), int(10 ** random.uniform(1, 9))
    step_ms = round_step_ms(span_ms / 20)
    assert span_ms / 20 <= step_ms <= max(span_ms / 8, 1)
    ts_ms = from_ms + random.integers(0, span_ms, 200)
    values, weights = random.normal(size=200), random.uniform(0.1, 9, 200)
    pages = [
        Weighted(Columns(ts_ms[rows], {"x": values[rows]}), weights[rows])
        for rows in np.array_split(np.arange(200), 3)
    ]
    means, lowest, highest, _ = thin(pages, from_ms, from_ms + span_ms, step_ms)
    assert means.ts_ms.tolist() == sorted({ms - ms % step_ms for ms in ts_ms.tolist()})
    for place, start_ms in enumerate(means.ts_ms):
        own = (start_ms <= ts_ms) & (ts_ms < start_ms + step_ms)
        found = [table.values["x"][place] for table in (means, lowest, highest)]
        mean = np.average(values[own], weights=weights[own])
        assert found == pytest.approx([mean, values[own].min(), values[own].max()])
