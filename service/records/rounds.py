"""An asset's readings and remarks, gathered into the rounds in which they were taken.

A round is not stored. It is what was noted on one day at the plant; a replacement, or a second
reading of a position, starts another.
"""

import csv
import io
from dataclasses import dataclass, field
from datetime import date, datetime

from ...config.plant import Asset
from ...config.units import factor
from ...ingest.file_meaning.guard import csv_text
from ...models.history import Inspection, Measure
from ...store.records import StoredRecord
from ...store.remarks import StoredRemark
from ..site import Site

# A position, and what is measured there.
Place = tuple[str, Measure]


@dataclass
class GatheredRound:
    """Either `readings` and `remarks`, or one `replacement` between two rounds."""

    day: date
    ts_s: float
    readings: dict[Place, StoredRecord] = field(default_factory=dict)
    remarks: list[StoredRemark] = field(default_factory=list)
    replacement: StoredRecord | None = None


def gather_rounds(site: Site, asset: Asset) -> list[GatheredRound]:
    """Oldest first. What is voided is left out."""
    counted_s = site.review(asset.id).counted_s
    records, remarks = site.journal.records.of(asset.id), site.journal.remarks.of(asset.id)
    # At one instant, a reading is of the part that was taken out.
    timed: list[tuple[float, int, StoredRecord | StoredRemark]] = [
        (counted_s.get(r.id, r.entry.ts_s), 0 if isinstance(r.entry, Inspection) else 2, r)
        for r in records
        if not r.void
    ]
    timed += [(r.remark.ts_ms / 1000, 1, r) for r in remarks if not r.void]
    rounds: list[GatheredRound] = []
    for ts_s, _, noted in sorted(timed, key=lambda each: each[:2]):
        fresh = GatheredRound(datetime.fromtimestamp(ts_s, site.plant.zone).date(), ts_s)
        goes_on = rounds and rounds[-1].day == fresh.day and not rounds[-1].replacement
        current = rounds[-1] if goes_on else fresh
        if isinstance(noted, StoredRemark):
            current.remarks.append(noted)
        elif isinstance(noted.entry, Inspection):
            place = noted.entry.position, noted.entry.measure
            current = fresh if place in current.readings else current
            current.readings[place] = noted
        else:
            current, fresh.replacement = fresh, noted
        if current is fresh:
            rounds.append(fresh)
    return rounds


def places_of(asset: Asset, rounds: list[GatheredRound]) -> list[Place]:
    """Those of the plant file in its order, then any others that have readings."""
    listed = [(p, measure) for measure, at in asset.machine.inspected.items() for p in at]
    return list(dict.fromkeys([*listed, *(place for each in rounds for place in each.readings)]))


def rounds_csv(site: Site, asset: Asset) -> str:
    """A row for each round or replacement and a column for each position, in the plant's unit."""
    rounds, queries = gather_rounds(site, asset), site.review(asset.id).queries
    places, unit = places_of(asset, rounds), "in" if site.plant.config.units == "us" else "mm"
    text, per_m = io.StringIO(), factor("m", unit)
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    headings = [csv_text(f"{position} {measure}_{unit}") for position, measure in places]
    writer.writerow(["date", *headings, "queried", "remarks"])
    for each in rounds:
        cells: dict[Place, str] = {}
        queried, notes = [], [(r.remark.position, r.remark.note) for r in each.remarks]
        for place, record in each.readings.items():
            assert isinstance(record.entry, Inspection)
            cells[place] = _size(record.entry, per_m)
            queried += [place[0]] * (record.id in queries)
            notes.append((place[0], record.note))
        if (renewal := each.replacement) and not isinstance(renewal.entry, Inspection):
            cells = {place: "replaced" for place in places if place[0] in renewal.entry.positions}
            queried += ["replacement"] * (renewal.id in queries)
            notes.append(("replacement", renewal.note))
        words = csv_text(" ".join(queried)), csv_text(_joined(notes))
        writer.writerow([each.day, *(cells.get(place, "") for place in places), *words])
    return text.getvalue()


def _size(reading: Inspection, per_m: float) -> str:
    low, high = (f"{end * per_m:.6g}" for end in (reading.low_m, reading.high_m))
    return f"<{high}" if reading.below_detection else low if low == high else f"{low} to {high}"


def _joined(notes: list[tuple[str, str]]) -> str:
    """A round's own note is a line of each reading's, and is given once."""
    positions: dict[str, list[str]] = {}
    for position, note in notes:
        for line in note.splitlines():
            positions.setdefault(line, []).append(position)
    return "; ".join(f"{', '.join(at)}: {line}" for line, at in positions.items() if line)
