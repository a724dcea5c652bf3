"""A mechanism's outlooks, kept true to a trend that was measured before there was telemetry.

Such readings are set against the design duty. If telemetry then begins lighter than that, the
machine has most likely always run so, and each real hour does more harm than the fit supposes.
Without a correction, connecting a drive would put its dates off.
"""

import math
from dataclasses import replace

import numpy as np

from .history import Duty, History
from .mechanisms.wear import Wear
from .prognosis import Caveat, Mechanism, Outlook

# Our choice, not from a source. A smaller difference is within the doubt about any duty.
_LEAST_FACTOR = 1.1


def outlooks_of(
    mechanism: Mechanism, history: History, duty: Duty, successor: Mechanism | None = None
) -> list[Outlook]:
    outlooks = _on_trend(mechanism, history, duty, successor)
    return [replace(outlook, siblings=mechanism.positions) for outlook in outlooks]


def _on_trend(
    mechanism: Mechanism, history: History, duty: Duty, successor: Mechanism | None
) -> list[Outlook]:
    outlooks = mechanism.outlooks(history, duty, successor)
    factor = _design_over_first_week(mechanism, outlooks[0], history)
    if not _LEAST_FACTOR < factor < math.inf:
        return outlooks
    weighted = replace(duty, per_day=duty.per_day.scaled(factor))
    text = (
        "telemetry began lighter than the plant file's duty, to which earlier readings are fitted; "
        f"so it counts {factor:,.1f} times, and their trend goes on"
    )
    return [
        replace(
            outlook,
            usage_per_day=outlook.usage_per_day / factor,
            caveats=(*outlook.caveats, Caveat("estimated", text)),
        )
        for outlook in mechanism.outlooks(history.with_telemetry_times(factor), weighted, successor)
    ]


def _design_over_first_week(mechanism: Mechanism, outlook: Outlook, history: History) -> float:
    """The ratio of the rates of damage; 1 where no trend rests on the design duty."""
    first_week = history.past.first_week
    own = [i for i in history.inspections if i.measure == outlook.measure]
    own = [i for i in own if i.position in mechanism.positions]
    early = any(i.has_size and i.ts_s < history.past.first_heard_s for i in own)
    # Noted totals tell the usage between readings, so the design duty plays no part.
    followed = mechanism.totals if isinstance(mechanism, Wear) else ()
    noted = any(i.total(name) is not None for i in own for name in followed)
    if first_week is None or not early or noted or outlook.undated:
        return 1.0
    filled, seen = (
        float(np.median(mechanism.outlooks(history, Duty(day, 0.0, "ledger"))[0].usage_per_day))
        for day in (history.past.day_before_telemetry, first_week.per_day)
    )
    return filled / seen if seen else 1.0
