"""Records whose date the plant file or the other records make doubtful."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ..history import DAY_S, Inspection
from .scale import Scale
from .sizes import SizeCheck
from .terms import YEAR_S, Query, Reading, Renewal, Setting

# Our choice, not from a source. Parts are fitted, and measured as new, in the weeks before a
# machine starts work.
_COMMISSIONING_S = 60 * DAY_S
# Our choice, not from a source. A new part is not expected to wear this many times as fast as the
# one before it.
_FASTER_RATIO = 3.0


def redated(reading: Reading) -> Inspection:
    """The reading at the date that was likeliest meant: a year on, or else when it was entered."""
    ts_s = max(min(reading.ts_s + YEAR_S, reading.entered_s), reading.ts_s)
    return replace(reading.entry.without_totals(), ts_s=ts_s)


def before_service(reading: Reading, scale: Scale, setting: Setting) -> Query | None:
    if setting.in_service_s is None or reading.ts_s >= setting.in_service_s:
        return None
    if scale.looks_new(reading.entry) and setting.in_service_s - reading.ts_s < _COMMISSIONING_S:
        return None
    return Query("date", _too_early(setting, setting.in_service_s), redated(reading))


def out_of_sequence(
    life: Sequence[Reading], fitted_s: float | None, scale: Scale, setting: Setting
) -> Iterator[tuple[Reading, Query]]:
    """Of one part's readings, those that were put in ahead of others and do not belong there.

    Where two readings disagree, the later is usually the slip, and `SizeCheck` queries it. Here the
    earlier is blamed, because it came last and the rest agree without it.
    """
    if all(one.id < following.id for one, following in pairwise(life)):
        return  # Entered in the order of their dates, as nearly all are.
    check = SizeCheck(scale, setting, fitted_s)
    doubted = {reading.id for reading in life if check.take(reading)}
    # A slip at the end of the series must not put a reading before it in doubt.
    sound = [reading for reading in life if reading.id not in doubted] or life
    for index, reading in enumerate(life):
        later = [r for r in life[index + 1 : index + 3] if r.ts_s > reading.ts_s + DAY_S]
        if reading.is_confirmed("date") or not later or later[0].id > reading.id or scale.recedes:
            continue
        if reading.entered_s <= later[0].entered_s and later[-1].id <= later[0].id:
            continue  # A table that lists the newest first.
        entry, following, last = reading.entry, later[0].entry, sound[-1].entry
        if scale.beyond_belief(entry) or scale.better_than_new(following):
            continue
        if index and scale.steps_back(life[index - 1].entry, following):
            continue
        if scale.steps_back(entry, following):
            outvoted = len(later) > 1 or reading.may_be_a_year_early or reading.id in doubted
            if outvoted and later[0].id in doubted:
                text = (
                    f"is much worse than {setting.cited(following)}, which comes after it. "
                    "Is its date right, or was a replacement not recorded?"
                )
                yield reading, Query("date", text, redated(reading))
        elif (
            reading.entered_a_year_on
            and reading.entered_s > later[0].entered_s
            and scale.wear_m(entry) >= scale.wear_m(last) > scale.tolerance_m
        ):
            text = f"is a year old, yet as worn as {setting.cited(last)}. Is the year right?"
            yield reading, Query("date", text, redated(reading))


def misdated_renewal(
    renewal: Renewal,
    parts: Sequence[tuple[Scale, Sequence[Reading], float | None]],
    setting: Setting,
) -> Query | None:
    """A replacement dated too early hands the old part's readings to the new one.

    `parts` has, for each position renewed: its scale, its readings between the replacements before
    and after this one, and when the old part was fitted, if that is known.
    """
    in_service_s = setting.in_service_s
    if in_service_s is not None and renewal.ts_s < in_service_s - _COMMISSIONING_S:
        return Query("date", _too_early(setting, in_service_s))
    query = None
    for scale, readings, fitted_s in parts:
        before = [r for r in readings if r.ts_s <= renewal.ts_s]
        after = readings[len(before) :]
        if not after or scale.recedes:
            continue
        first = after[0]
        if before and scale.steps_back(before[-1].entry, first.entry):
            return None
        # Of two records that disagree, the one entered later is queried.
        if first.id > renewal.id or scale.looks_new(first.entry):
            continue
        lasted_s = first.ts_s - renewal.ts_s
        if before:
            old_s = before[-1].ts_s - (before[0].ts_s if fitted_s is None else fitted_s)
            too_fast = lasted_s * _FASTER_RATIO < old_s or not scale.looks_new(before[-1].entry)
            too_fast &= lasted_s < max(old_s, YEAR_S / 2)
        else:
            too_fast = fitted_s is not None and lasted_s * _FASTER_RATIO < renewal.ts_s - fitted_s
            too_fast &= scale.wear_m(first.entry) > scale.allowance_m / 2
        if too_fast or (renewal.entered_a_year_on and renewal.entered_s > first.entered_s + 60):
            text = (
                f"is dated before {setting.cited(first.entry)} at {first.entry.position}, "
                "which looks like the old part's. Is the date right?"
            )
            query = query or Query("date", text)
    return query


def _too_early(setting: Setting, in_service_s: float) -> str:
    return (
        f"is dated before the machine went into service, "
        f"on {setting.written(in_service_s)}. "
        "Is the year right, and that date in the plant file?"
    )
