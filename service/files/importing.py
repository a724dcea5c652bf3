"""Importing a file into an asset's history, and taking it away again."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path

from pydantic import BaseModel

from ...ingest.file_meaning.layouts import read_sheet
from ...ingest.file_meaning.options import ImportOptions
from ...ingest.file_meaning.sheet import Sheet
from ...ingest.file_meaning.summary import Summary
from ...ingest.file_syntax import read_table
from ...models.dates import written_day
from ...models.errors import InputError, NotFoundError
from ...models.history import Inspection, Replacement
from ...store.entries import Columns, Record
from ...store.imports import StoredImport
from ..review import queries_if_added
from ..site import Site
from ..times import from_ms, from_s, to_ms

_MOST_NAME_LENGTH = 200


class ImportReport(BaseModel):
    """`id` is null when nothing was stored, and `summary` while an import has not finished.

    The shares of a file of several assets are all `part_of` the first, and are undone together.
    """

    id: int | None
    asset: str
    name: str
    author: str
    ts: datetime
    dry_run: bool = False
    undone: datetime | None = None
    summary: Summary | None
    part_of: int | None = None

    def check_something_taken(self) -> None:
        check_something_taken(self.summary)


def check_something_taken(summary: Summary | None) -> None:
    """Rows that were already stored count as taken."""
    if summary and not summary.rows_taken:
        raise InputError(f"nothing could be taken: {summary.why_nothing()}")


class ImportList(BaseModel):
    imports: list[ImportReport]


@dataclass(frozen=True)
class Upload:
    """`name` is what the user calls the file; `sign` gives what to keep of an author's name."""

    path: Path
    name: str
    author: str
    options: ImportOptions
    dry_run: bool = False
    sign: Callable[[str], str] = str


def run_import(
    site: Site, asset_id: str, upload: Upload, progress: Callable[[float], None] = lambda _: None
) -> ImportReport:
    """Store what is new in a file, in short transactions; `progress` is told the fraction done.

    A file that is refused whole raises `InputError`, and leaves nothing behind.
    """
    asset = site.asset(asset_id)
    table = read_table(upload.path, upload.options.table)
    sheet = Sheet(table, site.plant, asset, site.now_ms(), upload.options)
    run = ImportRun(site, sheet, upload)
    try:
        run.read()
        run.store(progress)
    except InputError as error:
        run.take_back(error)
        raise
    return run.report


def list_reports(site: Site, limit: int, asset_id: str | None = None) -> ImportList:
    """Newest first."""
    newest = site.journal.imports.newest(limit, site.asset(asset_id).id if asset_id else None)
    return ImportList(imports=[_report(stored) for stored in newest])


def undo(site: Site, import_id: int, author: str, asset_id: str | None = None) -> ImportReport:
    """Remove the readings that a file added, and void its records: all, or one asset's."""
    imports = site.journal.imports
    shares = [s for s in imports.of_same_file(import_id) if asset_id in (None, s.asset)]
    if not shares:
        raise NotFoundError(f"import {import_id} added nothing to {asset_id}")
    for share in shares:
        imports.undo(share.id, _storable(author), site.now_ms())
    return _report(imports.get(shares[0].id if asset_id else import_id))


def same_file(site: Site, import_id: int) -> list[ImportReport]:
    return [_report(stored) for stored in site.journal.imports.of_same_file(import_id)]


def _report(stored: StoredImport) -> ImportReport:
    times = {"ts": from_ms(stored.ts_ms), "undone": stored.undone_ms and from_ms(stored.undone_ms)}
    return ImportReport.model_validate(
        stored._asdict() | times | {"summary": stored.summary or None}
    )


def _storable(text: str) -> str:
    """A file's name may hold bytes that are not text."""
    return text[:_MOST_NAME_LENGTH].encode(errors="replace").decode()


class ImportRun:
    """One import. It gets its id with the first thing it stores, so a repeat leaves no trace.

    `fleet` holds the runs of all the assets of its file.
    """

    def __init__(
        self, site: Site, sheet: Sheet, upload: Upload, fleet: Sequence["ImportRun"] = ()
    ) -> None:
        self._upload = upload
        self._fleet = fleet
        self._site = site
        self._sheet = sheet
        self._asset = sheet.asset.id
        self._summary = sheet.summary
        self._imports = site.journal.imports
        self._transaction = nullcontext if upload.dry_run else site.journal.database.write
        self._span_ms: list[int] = []
        self.report = ImportReport(
            id=None,
            asset=self._asset,
            name=_storable(upload.name),
            author=upload.sign(_storable(upload.author)),
            ts=from_ms(sheet.now_ms),
            dry_run=upload.dry_run,
            summary=None,
        )

    def read(self) -> None:
        """Find the layout and read the records. Readings are read as they are stored."""
        author = _storable(self._upload.author)
        self._readings, self._records = read_sheet(self._sheet, author, self._day_times())

    def store(self, progress: Callable[[float], None]) -> None:
        self._store_readings(self._readings, progress)
        self._store_records([r._replace(author=self._upload.sign(r.author)) for r in self._records])
        self._finish()

    def _day_times(self) -> dict[date, int]:
        """A bare date that was imported on its own morning got the time of import, and keeps it."""
        return {
            from_ms(record.entered_ms).astimezone(self._sheet.zone).date(): record.entered_ms
            for record in self._site.journal.records.of(self._asset)
            if record.import_id and to_ms(from_s(record.entry.ts_s)) == record.entered_ms
        }

    def _store_readings(self, parts: Iterable[Columns], progress: Callable[[float], None]) -> None:
        for part in parts:
            if len(part.ts_ms):
                self._span_ms += [int(part.ts_ms.min()), int(part.ts_ms.max())]
                self._site.journal.readings.read_ahead()
                with self._transaction():
                    sifted = self._imports.sift(self._asset, part)
                    if sifted.added and not self.report.dry_run:
                        self._imports.add(self._id(), self._asset, sifted.new)
                self._summary.new += sifted.added
                self._summary.already_stored += sifted.same
                self._summary.differing += sifted.differing
            progress(self._sheet.table.source.fraction_read)

    def _store_records(self, records: Sequence[Record]) -> None:
        if not records:
            return
        self._span_ms += [round(record.entry.ts_s * 1000) for record in records]
        new, voided = self._imports.sift_records(self._asset, records)
        self._summary.new, self._summary.already_stored = len(new), len(records) - len(new)
        if voided:
            self._summary.notes.append(f"{voided} of the records were voided before, and stay void")
        self._note_new_lives(records)
        self._note_queries(new)
        for start in [] if self.report.dry_run else range(0, len(new), 1000):
            self._site.journal.records.add(
                new[start : start + 1000], self._sheet.now_ms, import_id=self._id()
            )

    def take_back(self, error: InputError) -> None:
        if self.report.id:
            self._summary.notes.append(f"stopped, and undone: {error}")
            self._finish()
            self._imports.undo(self.report.id, self.report.author, self._site.now_ms())

    def _finish(self) -> None:
        summary = self.report.summary = self._summary
        if self._span_ms:
            summary.first, summary.last = (
                from_ms(end(self._span_ms)).isoformat().replace("+00:00", "Z") for end in (min, max)
            )
        if self.report.id:
            self._imports.finish(self.report.id, asdict(summary))

    def _id(self) -> int:
        report = self.report
        if report.id is None:
            with self._transaction():
                report.id = self._imports.begin(
                    self._asset, report.name, report.author, to_ms(report.ts)
                )
                if len(self._fleet) > 1:
                    report.part_of = next(run.report.id for run in self._fleet if run.report.id)
                    self._imports.join(report.id, report.part_of)
        return report.id

    def _note_queries(self, new: Sequence[Record]) -> None:
        site, sheet = self._site, self._sheet
        stored = site.journal.records.of(self._asset)
        if queries := queries_if_added(site.plant, sheet.asset, stored, new, sheet.now_ms):
            index, first = next(iter(queries.items()))
            day = written_day(new[index].entry.ts_s, sheet.zone)
            sheet.table.note(
                f"queried, to be confirmed or voided under Queries: {len(queries)} of the new "
                f"records. That of {day} {first.text}"
            )

    def _note_new_lives(self, records: Sequence[Record]) -> None:
        stored = [r.entry for r in self._site.journal.records.of(self._asset) if not r.void]
        replaced_s = [entry.ts_s for entry in stored if isinstance(entry, Replacement)]
        counted = {
            entry.ts_s: entry.throughput_m3
            for _, entry, *_ in records
            if isinstance(entry, Inspection) and entry.throughput_m3 is not None
        }
        for before, after in pairwise(sorted(counted)):
            if counted[after] < counted[before] and not any(
                before <= s <= after for s in replaced_s
            ):
                first, second = (written_day(s, self._sheet.zone) for s in (before, after))
                self._sheet.table.note(
                    f"the cumulative throughput falls between {first} and {second}, so a new life "
                    "probably began; record the replacement if you know its date"
                )
