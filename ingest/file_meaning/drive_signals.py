"""Signals with the right name that may be measured elsewhere: at the motor, on the mains, or
behind an instrument transformer."""

import re
from collections.abc import Callable, Iterable, Mapping
from math import inf, prod, sqrt

import numpy as np

from ...config.drive import NoDriveSection
from ...models.arrays import Floats
from ...models.drive import RAD_S_PER_RPM
from ...models.errors import InputError
from ..file_syntax.headings import parts_of, words
from ..file_syntax.plain import distinct_cells
from ..file_syntax.source import quoted, tidy
from .advice import map_flag
from .sheet import Sheet

# Our choice, not from a source: no drive keeps running at this many times its rating.
_MOST_OVER_RATING = 2.0
# Our choice, not from a source: a grid stays this close to its nominal frequency.
_MAINS_BAND_HZ = 0.5
_USUAL_VOLTAGE_V = 400.0
_MOTOR = {"motor", "engine", "motordrehzahl"}
_SHAFT = {"shaft", "output", "abtrieb"}
_OF_DRIVE = {"drive", "output", "motor", "vfd"}
_FIGURE = r"[1-9]\d*(?:[.,]\d+)?"
_LEADING_FIGURE = re.compile(r"\d+(?:[.,]\d+)?")
_RATIO = re.compile(
    r"(?i)(?<![a-z])(?:(ct|vt|pt|current transformer|voltage transformer)[ _-]?ratio"
    rf"|(ct|vt|pt)(?=\W+{_FIGURE} ?[AV]? ?[/:] ?\d)|wandlerverhältnis)"
    rf"\W+({_FIGURE})(?: ?[AV]? ?[/:] ?({_FIGURE}))?"
)


def why_elsewhere(sheet: Sheet, signal: str, unit: str, text: str, handle: str) -> str | None:
    """Why a heading that names a signal is not taken unasked."""
    drive, parts = sheet.asset.config.drive, set(parts_of(text))
    if signal == "speed_rpm" and drive.gear_ratio != 1:
        at_motor = drive.speed_measured_at == "motor"
        if (parts & _SHAFT and not parts & _MOTOR) if at_motor else _is_motors(text):
            named, size = (
                ("shaft", drive.gear_ratio) if at_motor else ("motor", 1 / drive.gear_ratio)
            )
            return (
                f"it is named as the {named}'s, and speeds of {sheet.asset.id} are the "
                f"{drive.speed_measured_at}'s. To convert it by the gear ratio, give "
                f"{map_flag(handle, f'speed_rpm:{size:.9g} {unit}')}; if it is the "
                f"{drive.speed_measured_at}'s already, give {map_flag(handle, 'speed_rpm')}"
            )
    if signal == "frequency_hz" and _may_be_mains(sheet, text):
        column = sheet.table.find(handle)
        if column is not None and _stays_at_mains(sheet, column):
            return _about_mains(handle)
    return None


def _is_motors(text: str) -> bool:
    return bool(_MOTOR & set(parts_of(text))) and "output" not in parts_of(text)


def _may_be_mains(sheet: Sheet, text: str) -> bool:
    """A motor of fixed speed runs on the mains, and `frequency_hz` is our own name."""
    is_named = _OF_DRIVE & set(parts_of(text)) or text == "frequency_hz"
    drive = sheet.asset.config.drive
    return not (is_named or drive.fixed_speed or isinstance(drive, NoDriveSection))


def _is_mains(low_hz: float, high_hz: float) -> bool:
    return any(hz - _MAINS_BAND_HZ <= low_hz <= high_hz <= hz + _MAINS_BAND_HZ for hz in (50, 60))


def _stays_at_mains(sheet: Sheet, column: int) -> bool:
    """A drive may begin a file at full speed, so the first rows cannot settle it."""
    found = _figures(sheet.samples(column))
    if found and not _is_mains(min(found), max(found)):
        return False
    for cells in sheet.cells_to_judge_form(column):
        found |= _figures(distinct_cells(cells))
        if found and not _is_mains(min(found), max(found)):
            return False
    return bool(found)


def _figures(cells: Iterable[str]) -> set[float]:
    matches = (_LEADING_FIGURE.match(tidy(cell)) for cell in cells)
    return {float(match[0].replace(",", ".")) for match in matches if match}


def _about_mains(handle: str) -> str:
    return (
        "it stays at the frequency of the mains, which says nothing of the speed. Only if it is "
        f"the drive's output, give {map_flag(handle, 'frequency_hz')}"
    )


def _ratios(sheet: Sheet) -> dict[str, float]:
    """Of the transformers for `current` and `voltage`, from the titles or a column."""
    texts = [f"{label}: {value}" for _, label, value in sheet.details]
    for column, heading in sheet.unclaimed().items():
        if column not in sheet.mapped and "ratio" in words(heading.text):
            texts += [f"{heading.text}: {cell}" for cell in sheet.samples(column)[:1]]
    ratios = {}
    for kind, short, primary, secondary in (m for text in texts for m in _RATIO.findall(text)):
        ratio = float(primary.replace(",", ".")) / float((secondary or "1").replace(",", "."))
        is_voltage = (kind or short).lower().startswith(("v", "p"))
        ratios["voltage" if is_voltage else "current"] = ratio
    return ratios


class RangeDoubts:
    """Doubts that only the range of a signal's values over the whole file can settle."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._ratios = _ratios(sheet)
        # By signal: whether its least and greatest value leave the doubt standing, and the advice.
        self._doubts: dict[str, tuple[Callable[[float, float], bool], str]] = {}
        self._ranges: dict[str, tuple[float, float]] = {}

    def watch(self, signal: str, parts: list[tuple[str, str]], is_mapped: bool) -> None:
        """`parts` are the signal's columns or tags, each with a unit that the user did not give."""
        drive, (handle, unit) = self._sheet.asset.config.drive, parts[0]
        if isinstance(drive, NoDriveSection):
            return
        if signal in ("power_kw", "current_a"):
            self._watch_ratio(signal, parts)
        elif is_mapped:
            return
        elif signal == "frequency_hz" and _may_be_mains(self._sheet, handle):
            advice = f"{_about_mains(handle)}; if not, {map_flag(handle, 'ignore')}"
            self._doubts[signal] = (_is_mains, f"{quoted(handle)}: {advice}")
        elif signal == "speed_rpm" and drive.gear_ratio == 1 and _is_motors(handle):
            shaft_rpm = drive.speed / RAD_S_PER_RPM
            self._doubts[signal] = (
                lambda _, high: high > _MOST_OVER_RATING * shaft_rpm,
                f"{quoted(handle)} is far above the shaft's {shaft_rpm:g} rpm. Behind a gear, say "
                f"what 1 is at the shaft, such as 0.2 {unit} for a ratio of 5, with "
                f"{map_flag(handle, 'speed_rpm:UNIT')}; without one, give "
                f"{map_flag(handle, 'speed_rpm')}",
            )

    def _watch_ratio(self, signal: str, parts: list[tuple[str, str]]) -> None:
        """Most meters apply their ratio. That is sure where a second time would be too much."""
        drive, unit = self._sheet.asset.config.drive, parts[0][1]
        ratio, rated = prod(self._ratios.values()), drive.rated_power / 1e3
        if signal == "current_a":
            volts = (drive.voltage or _USUAL_VOLTAGE_V) * sqrt(drive.phases)
            ratio = self._ratios.get("current", 1)
            rated = drive.rated_power / (volts * drive.power_factor)
        if ratio > 1:
            flags = " ".join(map_flag(handle, f"{signal}:UNIT") for handle, _ in parts)
            self._doubts[signal] = (
                lambda _, high: 0 < high * ratio <= _MOST_OVER_RATING * rated,
                f"the file gives a transformer ratio of {ratio:g}, which may or may not be in the "
                f"values already; say what 1 stands for, {unit} or {ratio:g} {unit}, with {flags}",
            )

    def add(self, values: Mapping[str, Floats]) -> None:
        for signal in self._doubts.keys() & values.keys():
            if len(known := values[signal][~np.isnan(values[signal])]):
                low, high = self._ranges.get(signal, (inf, -inf))
                self._ranges[signal] = (min(low, known.min()), max(high, known.max()))

    def check(self) -> None:
        standing = [
            advice
            for signal, (stands, advice) in self._doubts.items()
            if signal in self._ranges and stands(*self._ranges[signal])
        ]
        if standing:
            raise InputError(". Also, ".join(standing))
