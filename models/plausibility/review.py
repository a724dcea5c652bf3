"""An asset's records, sorted into those that stand and those that are queried."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..history import TOTALS, Inspection, Measure, Replacement
from ..machine import Machine
from .dates import before_service, misdated_renewal, out_of_sequence, redated
from .same_day import placed
from .scale import Scale, scales_of
from .sizes import SizeCheck, swaps
from .terms import Query, Reading, Renewal, Setting
from .totals import TotalCheck

Place = tuple[str, Measure]


@dataclass(frozen=True)
class Review:
    """Records in time order, and the queries by record id.

    `inspections` are those that stand, and those `queried` ones that would be bad news.
    `counted_s` is the time at which each reading counts, which a replacement that day may move.
    `notes` tells of the latest query on the part now at each position and measure.
    """

    inspections: tuple[Inspection, ...]
    queried: frozenset[Inspection]
    replacements: tuple[Replacement, ...]
    queries: dict[int, Query]
    counted_s: dict[int, float]
    notes: dict[Place, str]


def review(
    machine: Machine,
    readings: Sequence[Reading],
    renewals: Sequence[Renewal],
    setting: Setting,
    design_flow_m3_s: float = 0.0,
) -> Review:
    """Readings of a position that the machine does not have are left out."""
    return _Reviewer(machine, readings, renewals, setting, design_flow_m3_s).result()


class _Reviewer:
    def __init__(
        self,
        machine: Machine,
        readings: Sequence[Reading],
        renewals: Sequence[Renewal],
        setting: Setting,
        design_flow_m3_s: float,
    ) -> None:
        self._setting = setting
        self._scales = scales_of(machine)
        self._queries: dict[int, Query] = {}
        self._renewals = sorted(renewals, key=lambda renewal: (renewal.ts_s, renewal.id))
        by_place: dict[Place, list[Reading]] = defaultdict(list)
        for reading in readings:
            by_place[reading.entry.position, reading.entry.measure].append(reading)
        self._series = {
            place: placed(by_place[place], self._renewals_at(place[0]), scale, setting)
            for place, scale in self._scales.items()
        }
        # Dates come first, for they settle which part a reading is of.
        self._check_renewals()
        self._check_dates()
        self._check_sizes()
        self._check_totals(design_flow_m3_s)

    def result(self) -> Review:
        standing: list[tuple[int, Inspection]] = []
        queried: list[tuple[int, Inspection]] = []
        for place, series in self._series.items():
            own = [(r.id, r.entry) for r in series if r.id not in self._queries]
            standing += own
            entries = [entry for _, entry in own]
            for reading in series:
                query = self._queries.get(reading.id)
                if query and query.at_worst and self._is_bad_news(query.at_worst, place, entries):
                    queried.append((reading.id, query.at_worst))
        both = sorted([*standing, *queried], key=lambda pair: (pair[1].ts_s, pair[0]))
        return Review(
            inspections=tuple(entry for _, entry in both),
            queried=frozenset(e for _, e in queried) - {entry for _, entry in standing},
            replacements=tuple(r.entry for r in self._renewals if r.id not in self._queries),
            queries=self._queries,
            counted_s={r.id: r.ts_s for series in self._series.values() for r in series},
            notes={place: note for place in self._series if (note := self._note(place))},
        )

    def _note(self, place: Place) -> str | None:
        fitted_s = max((r.ts_s for r in self._renewals_at(place[0])), default=-math.inf)
        records: list[Reading | Renewal] = [*self._series[place]]
        records += [r for r in self._renewals if place[0] in r.entry.positions]
        queried = [r for r in records if r.id in self._queries and r.ts_s > fitted_s]
        if not queried:
            return None
        last = max(queried, key=lambda record: record.ts_s)
        kind = "reading" if isinstance(last.entry, Inspection) else "replacement"
        return (
            f"the {kind} of {self._setting.written(last.ts_s)} is queried, "
            "and eases nothing until it "
            f"is confirmed or voided: it {self._queries[last.id].text}"
        )

    def _is_bad_news(self, entry: Inspection, place: Place, standing: list[Inspection]) -> bool:
        scale, in_service_s = self._scales[place], self._setting.in_service_s
        if not entry.has_size or scale.better_than_new(entry) or entry.ts_s < (in_service_s or 0):
            return False
        starts = [renewal.ts_s for renewal in self._renewals_at(place[0])]
        life = bisect_left(starts, entry.ts_s)
        own = [other for other in standing if bisect_left(starts, other.ts_s) == life]
        if scale.beyond_belief(entry):
            # No part runs on like that, so measuring it again has settled the matter.
            return not any(o.ts_s > entry.ts_s and not scale.beyond_belief(o) for o in own)
        before = [other for other in own if other.ts_s <= entry.ts_s]
        return not before or scale.wear_m(entry) >= scale.wear_m(before[-1])

    def _renewals_at(self, position: str) -> list[Renewal]:
        standing = (renewal for renewal in self._renewals if renewal.id not in self._queries)
        return [renewal for renewal in standing if position in renewal.entry.positions]

    def _lives(self, place: Place) -> list[tuple[float | None, list[Reading]]]:
        """When each part at a place was fitted, if known, and its readings not yet queried."""
        starts = [renewal.ts_s for renewal in self._renewals_at(place[0])]
        fitted: list[float | None] = [self._setting.in_service_s, *starts]
        lives: list[tuple[float | None, list[Reading]]] = [(ts_s, []) for ts_s in fitted]
        for reading in self._series[place]:
            if reading.id not in self._queries:
                lives[bisect_left(starts, reading.ts_s)][1].append(reading)
        return lives

    def _check_renewals(self) -> None:
        for renewal in (r for r in self._renewals if not r.is_confirmed("date")):
            parts: list[tuple[Scale, Sequence[Reading], float | None]] = []
            for place, scale in self._scales.items():
                if place[0] in renewal.entry.positions:
                    others = [r.ts_s for r in self._renewals_at(place[0]) if r is not renewal]
                    since_s = max((s for s in others if s <= renewal.ts_s), default=None)
                    until_s = min((s for s in others if s > renewal.ts_s), default=math.inf)
                    own = [r for r in self._series[place] if (since_s or 0) < r.ts_s <= until_s]
                    parts.append((scale, own, since_s or self._setting.in_service_s))
            if query := misdated_renewal(renewal, parts, self._setting):
                self._queries[renewal.id] = query

    def _check_dates(self) -> None:
        misdated: dict[tuple[float, Measure], Reading] = {}
        for place, scale in self._scales.items():
            for reading in self._lives(place)[0][1]:
                query = before_service(reading, scale, self._setting)
                if query and not reading.is_confirmed("date"):
                    self._queries[reading.id] = query
            for fitted_s, life in self._lives(place):
                for reading, query in out_of_sequence(life, fitted_s, scale, self._setting):
                    self._queries[reading.id] = query
                    if reading.may_be_a_year_early:
                        misdated[reading.ts_s, place[1]] = reading
        # A round shares its date, and its little-worn positions would suit any.
        for series in self._series.values():
            for reading in (r for r in series if r.id not in self._queries):
                other = misdated.get((reading.ts_s, reading.entry.measure))
                if other and not reading.is_confirmed("date"):
                    text = (
                        f"shares its date with a reading of {other.entry.position} that is queried."
                    )
                    self._queries[reading.id] = Query("date", text, redated(reading))

    def _check_sizes(self) -> None:
        rounds: dict[tuple[object, Scale], list[tuple[Reading, Inspection]]] = defaultdict(list)
        for place, scale in self._scales.items():
            for fitted_s, life in self._lives(place):
                check = SizeCheck(scale, self._setting, fitted_s)
                for reading in life:
                    if query := check.take(reading):
                        self._queries[reading.id] = query
                for before, reading in pairwise(life):
                    rounds[self._setting.day(reading.ts_s), scale].append((reading, before.entry))
        for (_, scale), round_ in rounds.items():
            for reading, _ in round_:
                query = self._queries.get(reading.id)
                if query and query.cause in ("step-back", "unrecorded-replacement"):
                    self._name_swap(reading, swaps(round_, reading, scale))

    def _name_swap(self, better: Reading, worse: Reading | None) -> None:
        if worse is None or worse.is_confirmed("size"):
            return
        for reading, other in (better, worse), (worse, better):
            text = f"suits {other.entry.position}, whose reading suits this one. Are they swapped?"
            at_worst = reading.entry if reading is worse else None
            self._queries[reading.id] = Query("swapped", text, at_worst)

    def _check_totals(self, design_flow_m3_s: float) -> None:
        resets_s = [r.ts_s for r in self._renewals if r.id not in self._queries]
        for series in self._series.values():
            for total in TOTALS:
                most_per_s = design_flow_m3_s if total == "throughput_m3" else 0.0
                check = TotalCheck(total, self._setting, resets_s, most_per_s)
                for reading in series:
                    if reading.id not in self._queries and (query := check.take(reading)):
                        self._queries[reading.id] = query
