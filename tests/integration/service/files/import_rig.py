"""Imports into a plant in Vienna, with flags as a user types them."""

import io
import math
import shlex
from dataclasses import fields
from datetime import UTC, datetime

import openpyxl
import pytest

from wearwatch.config.loader import load_plant
from wearwatch.ingest.file_meaning.options import ImportOptions
from wearwatch.ingest.file_syntax import TableOptions
from wearwatch.models.errors import InputError
from wearwatch.models.history import Inspection
from wearwatch.service.files.importing import Upload, run_import, undo
from wearwatch.service.wiring import open_site

PLANT = """
site: trial
timezone: Europe/Vienna
assets:
  - &mixer
    id: mixer-a
    type: mixer
    in_service: 2000-01-12
    drive: {rated_power: 55 kW, design_power: 18.5 kW, speed: 238 rpm, efficiency: 0.92}
    duty: {hours_per_day: 6}
    positions: [inlet, middle, outlet]
    new_gap: 3 mm
    warn_gap: 25 mm
    limit_gap: 32 mm
  - {<<: *mixer, id: kneader}
"""
NOW_S = datetime(2026, 12, 1, tzinfo=UTC).timestamp()


def options_of(flags):
    words, given = shlex.split(flags), {"map": [], "where": [], "combine": []}
    while words:
        name = words.pop(0).removeprefix("--").replace("-", "_")
        value = True if name == "keep_first" else words.pop(0)
        value = {"rollover": float, "header_line": int}.get(name, lambda same: same)(value)
        given[name] = [*given[name], value] if isinstance(given.get(name), list) else value
    table = {field.name: given.pop(field.name, None) for field in fields(TableOptions)}
    return ImportOptions(TableOptions(**table), **given)


def workbook(rows, title="Sheet"):
    """A cell is its value, or a pair of value and number format."""
    book = openpyxl.Workbook()
    book.active.title = title
    for line, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            value, form = cell if isinstance(cell, tuple) else (cell, None)
            written = book.active.cell(line, column, value)
            written.number_format = form or written.number_format
    book.save(content := io.BytesIO())
    return content.getvalue()


class ImportRig:
    def __init__(self, site, folder):
        self.site = site
        self.path = folder / "file"
        self._imports = []

    def run(self, content, flags="", dry_run=False):
        self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        upload = Upload(self.path, "file", "tester", options_of(flags), dry_run)
        report = run_import(self.site, "mixer-a", upload)
        self._imports += [report.id] if report.id else []
        summary = report.summary
        assert summary.rows == summary.rows_taken + summary.rows_refused
        assert summary.values_taken == summary.new + summary.already_stored + summary.differing
        return summary

    def said(self, content, flags=""):
        """All that a dry run tells the user."""
        try:
            summary = self.run(content, flags, dry_run=True)
        except InputError as error:
            return str(error)
        left = [each.reason for each in summary.not_taken + summary.refusals]
        return "\n".join(left + summary.notes)

    def check_advice(self, content, tried, advice, flags, right):
        """With `tried`, the file is refused with `advice`; with `flags`, it stores `right`."""
        with pytest.raises(InputError) as refusal:
            self.run(content, tried)
        assert advice in str(refusal.value)
        assert self.stored() == []
        self.run(content, flags)
        assert self.stored() == right

    def stored(self):
        """Lines such as `06-01T04:00:00 power_kw 18.5`, in UTC and in order; the year is 2026."""
        ts_ms, columns = self.site.journal.readings.between("mixer-a", 0, 2**62)
        found = [
            (ms / 1e3, f"{signal} {value:.6g}")
            for signal, column in columns.items()
            for ms, value in zip(ts_ms.tolist(), column.tolist(), strict=True)
            if not math.isnan(value)
        ]
        for record in self.site.journal.records.of("mixer-a"):
            entry = record.entry
            if not record.void and isinstance(entry, Inspection):
                found.append((entry.ts_s, f"{entry.position} {entry.high_m * 1e3:.6g}"))
            elif not record.void:
                found.append((entry.ts_s, f"replaced {' '.join(sorted(entry.positions))}"))
        return [f"{_spelled(ts_s)} {what}" for ts_s, what in sorted(found)]

    def clear(self):
        while self._imports:
            undo(self.site, self._imports.pop(), "tester")


def _spelled(ts_s):
    text = datetime.fromtimestamp(round(ts_s, 3), UTC).isoformat(timespec="milliseconds")
    return text.removeprefix("2026-").removesuffix("+00:00").removesuffix(".000")


@pytest.fixture(scope="module")
def shared_rig(tmp_path_factory):
    folder = tmp_path_factory.mktemp("import")
    (folder / "plant.yaml").write_text(PLANT)
    with open_site(load_plant(folder / "plant.yaml"), folder / "data", lambda: NOW_S) as site:
        yield ImportRig(site, folder)


@pytest.fixture
def rig(shared_rig):
    yield shared_rig
    shared_rig.clear()
