"""Files into the journal and out again."""

import csv
import io
import math
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.paths import ROOT
from wearwatch.config.loader import load_plant
from wearwatch.config.signals import SIGNALS
from wearwatch.ingest.file_meaning.options import ImportOptions
from wearwatch.ingest.file_syntax import text
from wearwatch.models.errors import InputError, NotFoundError
from wearwatch.models.history import Inspection
from wearwatch.service.files.exporting import export_csv
from wearwatch.service.files.importing import Upload, list_reports, run_import, undo
from wearwatch.service.wiring import open_site
from wearwatch.store.entries import Reading
from wearwatch.store.records import Void

SHARED = ROOT.parent / "shared"
PLANT = load_plant(Path(str(files("wearwatch.config") / "example.yaml")))
NOW_S = datetime(2026, 6, 1, 9, tzinfo=UTC).timestamp()
SIX = round(datetime(2026, 3, 9, 6, tzinfo=UTC).timestamp() * 1000)
TWO_READINGS = {
    (SIX, "power_kw"): 7.4, (SIX, "speed_rpm"): 238,
    (SIX + 1000, "power_kw"): 7.5, (SIX + 1000, "speed_rpm"): 239,
}  # fmt: skip
WIDE = "ts,power_kw,speed_rpm\n2026-03-09T06:00:00Z,7.4,238\n2026-03-09T06:00:01Z,7.5,239\n"
# Part of Table 1-2 of Hansen, Hera, Lozier and McKeel, SRNL-STI-2019-00142.
MATRIX = """Table 1-2. Measured Gap (inches) Between Paddle and Barrel

Inspection Date\tFlat Paddle (9/1/12 - 9/30/2014)\tHelical Paddle
\t1/24/2013\t9/8/2015
Processed Salt Solution (gallons)\t1,269,571\t828,128
Cumulative Sat Solution (gallons)\t1,269,571\t828,128
Paddle 4 (inches)\t\t
East Side Paddle\t0.687 -1.125\t0.543
West Side Paddle\t1.062\t0.332
"""


class Importer:
    def __init__(self, site, folder):
        self.site = site
        self.path = folder / "file"

    def __call__(self, content, asset="mixer-1", dry_run=False, **options):
        self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        upload = Upload(self.path, "file", "tester", ImportOptions(**options), dry_run)
        return run_import(self.site, asset, upload)

    def values(self, asset="mixer-1"):
        ts_ms, columns = self.site.journal.readings.between(asset, 0, 2**62)
        return {
            (ms, signal): value
            for signal, column in columns.items()
            for ms, value in zip(ts_ms.tolist(), column.tolist(), strict=True)
            if not math.isnan(value)
        }

    def records(self, asset="mixer-1"):
        return [record for record in self.site.journal.records.of(asset) if not record.void]

    def gaps_in(self):
        return {
            (f"{datetime.fromtimestamp(e.ts_s, UTC):%Y-%m-%d}", e.position): (
                round(e.low_m / 0.0254, 6),
                round(e.high_m / 0.0254, 6),
            )
            for e in (record.entry for record in self.records())
        }

    def exported(self, kind, asset="mixer-1"):
        return "".join(export_csv(self.site, asset, kind, 0, 2**62))


@pytest.fixture
def load(tmp_path):
    with open_site(PLANT, tmp_path / "data", lambda: NOW_S) as site:
        yield Importer(site, tmp_path)


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"the optional file {SHARED / name} is missing")
    return (SHARED / name).read_bytes()


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


HISTORIANS = {
    "wincc": (
        '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"\n'
        '"Mix_kW";"03/09/2026 06:00:00";7,4;1;46090250000,0\n'
        '"Mix_rpm";"03/09/2026 06:00:00";238;1;46090250000,0\n'
        '"Mix_kW";"03/09/2026 06:00:01";7,5;1;46090250011,5741\n'
        '"Mix_rpm";"03/09/2026 06:00:01";239;1;46090250011,5741\n'
        '"Mix_kW";"03/09/2026 06:00:02";0;0;46090250023,1481\n'
        '"$RT_OFF$";"03/09/2026 06:00:03";0;2;46090250034,7222\n"$RT_COUNT$";7;;;\n',
        {},
        1,
    ),
    "pi": (
        "Tag,Timestamp,Value\nJT101.PV,09-Mar-26 06:00:00,7.4\nJT101.PV,09-Mar-26 06:00:01,7.5\n"
        "JT101.PV,09-Mar-26 06:00:02,I/O Timeout\nST101.PV,09-Mar-26 06:00:00,238\n"
        "ST101.PV,09-Mar-26 06:00:01,239\nTT101.PV,09-Mar-26 06:00:01,Bad Input\n",
        {"map": ["JT101.PV=power_kw", "st101.pv=speed_rpm"]},
        1,
    ),
    "wonderware": (
        "DateTime,TagName,Value,vValue,Quality,QualityDetail,OPCQuality\n"
        "2026-03-09 06:00:00.0000000,Mixer.kW,7.4,7.4,0,192,192\n"
        "2026-03-09 06:00:00.0000000,Mixer.RPM,238,238,0,192,192\n"
        "2026-03-09 06:00:01.0000000,Mixer.kW,7.5,7.5,0,192,192\n"
        "2026-03-09 06:00:01.0000000,Mixer.RPM,239,239,0,192,192\n"
        "2026-03-09 06:00:02.0000000,Mixer.kW,NULL,NULL,1,24,24\n"
        "2026-03-09 06:00:02.0000000,Mixer.RPM,240,240,16,192,64\n",
        {},
        2,
    ),
    "ignition": (
        '"t_stamp","Mixer/Power_kW","Mixer/Speed_RPM"\n"2026-03-09 07:00:00.000","7.4","238"\n'
        '"2026-03-09 07:00:01.000","7.5","239"\n"2026-03-09 07:00:02.000","",""\n',
        {"timezone": "Europe/Vienna"},
        0,
    ),
    "influxdb": (
        "#group,false,false,true,false,false,true,true,true\n"
        "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,double,string,string,string\n"
        "#default,_result,,,,,,,\n,result,table,_start,_time,_value,_field,_measurement,asset\n"
        ",,0,2026-03-01T00:00:00Z,2026-03-09T06:00:00Z,7.4,kw,motor,mixer-1\n"
        ",,0,2026-03-01T00:00:00Z,2026-03-09T06:00:01Z,7.5,kw,motor,mixer-1\n"
        ",,1,2026-03-01T00:00:00Z,2026-03-09T06:00:02Z,3.3,kw,motor,fan\n\n"
        "#group,false,false,true,false,false,true,true,true\n"
        "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,long,string,string,string\n"
        "#default,_result,,,,,,,\n,result,table,_start,_time,_value,_field,_measurement,asset\n"
        ",,2,2026-03-01T00:00:00Z,2026-03-09T06:00:00Z,238,rpm,motor,mixer-1\n"
        ",,2,2026-03-01T00:00:00Z,2026-03-09T06:00:01Z,239,rpm,motor,mixer-1\n",
        {},
        0,
    ),
    "date and time apart": (
        "Datum;Zeit;Leistung;Drehzahl\n;;W;U/min\n09.03.2026;06:00:00;7.400,0;238\n"
        "09.03.2026;06:00:01;7.500,0;239\n",
        {},
        0,
    ),
    "a logged gap is no inspection": (
        "Time (UTC),Roll gap,kW,rpm\n"
        "2026-03-09 06:00:00,3,7.4,238\n2026-03-09 06:00:01,3,7.5,239\n",
        {},
        0,
    ),
    "a date with a midnight, and a unit for a heading": (
        "Date,Time,Watts,n (avg)\n2026-03-09 00:00:00,06:00:00,7400,238\n"
        "2026-03-09 00:00:00,06:00:01,7500,239\n",
        {"map": ["Watts=power_kw", "n (avg)=speed_rpm"]},
        0,
    ),
    "a column of units": (
        "time,signal,value,unit\n1773036000,Power,7400,W\n1773036000,Speed,238,rpm\n"
        "1773036001,Power,7500,W\n1773036001,Speed,239,rpm\n",
        {},
        0,
    ),
    "workbook": (
        as_workbook(
            [
                ["When", "Power (kW)", "RPM"],
                [datetime.fromisoformat("2026-03-09T06:00:00"), 7.4, 238],
                [datetime.fromisoformat("2026-03-09T06:00:01"), "7,5", 239],
            ]
        ),
        {},
        0,
    ),
}


@pytest.mark.parametrize("name", HISTORIANS)
def test_each_historians_export(load, name):
    content, options, refused = HISTORIANS[name]
    summary = load(content, **options).summary
    assert load.values() == pytest.approx(TWO_READINGS)
    assert (summary.new, summary.refused) == (4, refused)


def test_every_signal_maps_by_its_own_key(load):
    load(f"ts,{','.join(SIGNALS)}\n{SIX}{',0.5' * len(SIGNALS)}\n")
    assert load.values() == {(SIX, signal): 0.5 for signal in SIGNALS}


def test_a_unit_comes_from_the_map_or_the_heading_and_is_never_guessed(load):
    content = "Zeit,P,Q (gpm),Speed,Power setpoint (kW)\n2026-03-09 06:00,10,100,238,9\n"
    summary = load(content, map=["Zeit=ts", "P=power_kw:hp", "Q=flow_m3h"]).summary
    # NIST SP 811: 1 hp is 745.6999 W, and a US gallon 3.785412 L.
    assert load.values() == pytest.approx(
        {(SIX, "power_kw"): 7.456999, (SIX, "flow_m3h"): 22.71247}
    )
    assert [left.source for left in summary.not_taken] == ["Speed", "Power setpoint (kW)"]
    assert "--map 'Speed=speed_rpm:UNIT'" in summary.not_taken[0].reason


def test_a_bad_cell_costs_only_itself_and_is_listed_by_line(load):
    summary = load(
        WIDE + "1970-01-01T00:00:05Z,1,1\n2036-01-01T00:00:00Z,1,1\nsoon,1,1\n"
        "2026-03-09T06:00:02Z,NaN,240\n2026-03-09T06:00:03Z,1e6,\n2026-03-09T06:00:04Z,7,4,238\n"
        "Total,15,477\n2026-03-09T06:00:05Z,1"
    ).summary
    assert load.values() == TWO_READINGS | {(SIX + 2000, "speed_rpm"): 240}
    causes = ["not set", "future", "not a date", "not a number", "outside", "4 cells", "cut off"]
    assert [refusal.line for refusal in summary.refusals] == [4, 5, 6, 7, 8, 9, 11]
    assert all(cause in r.reason for cause, r in zip(causes, summary.refusals, strict=True))
    assert (summary.rows, summary.rows_taken) == (9, 3)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("power_kw,speed_rpm\n1,2\n", {}, "no column of dates.*COLUMN=ts"),
        ("ts,Power\n2026-03-09,2\n", {}, "no unit"),
        ("ts,A (kW),B (kW)\n2026-03-09,2,3\n", {}, "not the only power_kw"),
        ("ts,power_kw\n03/04/2026 06:00,2\n", {}, "--date-order"),
        ("ts,asset,kW\n2026-03-09,a,2\n2026-03-09,b,3\n", {}, "--where"),
        (
            "_time,_field,_value,host\n2026-03-09,kw,2,a\n2026-03-10,kw,2,b\n",
            {},
            "--where 'host=a'",
        ),
        ("date,position,gap\n2026-03-09,east-1,2\n", {}, "gap=gap_mm.*gap=gap_in"),
        ("ts,tag,v\n2026-03-09,a,2\n2026-03-10,b,3\n", {"map": ["v=power_kw"]}, "--where 'tag="),
        (WIDE, {"map": ["Typo=power_kw"]}, "no 'Typo'"),
        (WIDE, {"map": ["power_kw=watts"]}, "'watts' is not"),
        (WIDE, {"map": ["power_kw=power_kw:mm"]}, "not a unit of power_kw"),
        (WIDE, {"timezone": "Mars"}, "--timezone"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(load, content, options, message):
    with pytest.raises(InputError, match=message):
        load(content, **options)
    assert (load.values(), list_reports(load.site, 9).imports) == ({}, [])


def test_a_size_that_is_impossible_settles_the_decimal_mark(load):
    load("ts;power_kw\n2026-03-09 06:00;18,525\n")
    load("date\tposition\tgap_in\n2026-03-09\teast-1\t1.250\n")
    assert load.values() == {(SIX, "power_kw"): 18.525}
    assert load.gaps_in() == {("2026-03-09", "east-1"): (1.25, 1.25)}


def test_a_file_refused_midway_leaves_nothing(load, monkeypatch):
    monkeypatch.setattr(text, "_FIRST_CHUNK_CHARS", 50)
    with pytest.raises(InputError, match=r"line 4.*--decimal"):
        load("ts;load_kn\n" + "".join(f"2026-03-09 06:00:0{n};7{' ' * 40}\n" for n in (0, 1))
             + "2026-03-09 06:00:02;1.250\n")  # fmt: skip
    assert load.values() == {}
    assert list_reports(load.site, 9).imports[0].undone


@pytest.mark.parametrize("content", [WIDE, MATRIX])
def test_a_dry_run_and_a_repeat_change_nothing(load, content):
    def state():
        return load.values(), load.records(), list_reports(load.site, 9).imports

    assert load(content, dry_run=True).summary.new == 4
    assert state() == ({}, [], [])
    assert load(content).summary.new == 4
    before, again = state(), load(content)
    assert (again.id, again.summary.new, again.summary.already_stored) == (None, 0, 4)
    assert state() == before


def test_undo_takes_away_only_what_the_import_added(load):
    load.site.journal.readings.add([Reading("mixer-1", SIX, {"power_kw": 9.0})])
    report = load(WIDE)
    assert (report.summary.new, report.summary.differing) == (3, 1)
    assert load.site.history("mixer-1").ledger(0, NOW_S).running_s > 0
    assert undo(load.site, report.id, "tester").undone
    assert load.values() == {(SIX, "power_kw"): 9.0}
    assert load.site.history("mixer-1").ledger(0, NOW_S).revolutions.sum() == 0
    with pytest.raises(NotFoundError):
        undo(load.site, report.id + 1, "tester")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 9), st.sampled_from(["kW", "rpm"]), st.integers(1, 3))))
def test_the_first_value_wins_however_the_file_is_cut(load, monkeypatch, rows):
    monkeypatch.setattr(text, "CHUNK_CHARS", 60)
    monkeypatch.setattr(text, "_FIRST_CHUNK_CHARS", 60)
    rows, expected = [(0, "kW", 1), *rows], {}
    for step, tag, value in rows:
        expected.setdefault((SIX + step, "power_kw" if tag == "kW" else "speed_rpm"), value)
    report = load(
        "ts,tag,value\n" + "".join(f"{SIX + s},{tag},{v}\n" for s, tag, v in rows), keep_first=True
    )
    assert (load.values(), report.summary.new) == (expected, len(expected))
    undo(load.site, report.id, "tester")
    assert load.site.journal.readings.span_ms("mixer-1") is None


FOUR_GAPS = {
    ("2013-01-24", "east-4"): (0.687, 1.125), ("2015-09-08", "east-4"): (0.543, 0.543),
    ("2013-01-24", "west-4"): (1.062, 1.062), ("2015-09-08", "west-4"): (0.332, 0.332),
}  # fmt: skip


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (MATRIX, {}),
        (MATRIX.replace("\n\t1/24", "\n1/24").replace("\t\t\n", "\n"), {}),
        pytest.param(as_workbook(line.split("\t") for line in MATRIX.split("\n")), {}, id="xlsx"),
        (
            "Tip,2013-01-24,2015-09-08\nE4,0.687 - 1.125,0.543\nWest 04,1.062,0.332\n",
            {"measure": "gap_in", "map": ["E4=east-4"]},
        ),
        (
            "Paddle;Side;24.01.2013;08.09.2015\n4;East;0,687 - 1,125 in;0,543 in\n"
            ";West;1,062 in;0,332 in\n",
            {},
        ),
        (
            "Date,East 4 (in),West 4 (in)\n2013-01-24,0.687-1.125,1.062\n2015-09-08,0.543,0.332\n",
            {},
        ),
        (
            "Date,Side,No,Gap (inches)\n2013-01-24,east,4,0.687 to 1.125\n2013-01-24,west,4,1.062\n"
            "2015-09-08,east,4,0.543\n2015-09-08,west,4,0.332\n",
            {"map": ["Side=position", "No=position"]},
        ),
    ],
)
def test_each_layout_of_inspections(load, content, options):
    assert load(content, **options).summary.refused == 0
    assert load.gaps_in() == FOUR_GAPS


def test_a_falling_throughput_is_pointed_out_until_the_replacement_is_on_record(load):
    assert any("24 Jan 2013 and 8 Sep 2015" in note for note in load(MATRIX).summary.notes)
    assert load.records()[0].entry.throughput_m3 == pytest.approx(1_269_571 * 3.785412e-3)
    assert load("date,replaced\n2014-12-15,all\n").summary.kind == "replacements"
    assert not any("new life" in note for note in load(MATRIX).summary.notes)


def test_a_wrong_inspection_is_refused_by_line(load):
    summary = load(
        "date,position,gap_mm\n2026-03-09,east-1,3\n2026-03-09,north-1,3\n"
        "2026-03-09,east-2,-3\n2026-03-09,east-3,\n2031-03-09,east-4,3\n"
    ).summary
    assert (summary.new, [refusal.line for refusal in summary.refusals]) == (1, [3, 4, 5, 6])
    assert "north-1" in summary.refusals[0].reason


def test_an_undone_record_can_come_back_but_a_corrected_one_stays_void(load):
    undo(load.site, load(MATRIX).id, "tester")
    assert load.records() == []
    assert load(MATRIX).summary.new == 4
    load.site.journal.records.void("mixer-1", load.records()[0].id, Void("tester", "typo", 1))
    assert (load(MATRIX).summary.new, len(load.records())) == (0, 3)


def test_todays_inspection_is_not_doubled_later_in_the_day(tmp_path):
    for hours, new in ((0, 1), (1, 0), (30, 0)):
        with open_site(PLANT, tmp_path / "data", lambda h=hours: NOW_S + 3600 * h) as site:
            report = Importer(site, tmp_path)("date,position,gap_mm\n2026-06-01,east-1,3\n")
            assert report.summary.new == new


@pytest.mark.parametrize(
    ("kind", "asset", "content"),
    [
        ("readings", "mixer-1", WIDE + "2026-03-09T06:00:01.250Z,,0.1234567890123\n"),
        ("inspections", "mixer-1", MATRIX),
        (
            "inspections",
            "rbc-1",
            "date,crack (in),biofilm_mm,note,author\n2026-01-01,<1/16,1.250,'=1+1,@Zoë\n"
            '2026-02-01,none found,,"two\nlines; ""quoted""",\n2026-03-01,0.2 - 0.3,2,,\n',
        ),
        ("replacements", "mixer-1", "date;replaced\n2026-01-01;East 1, west-2\n2026-02-01;all\n"),
    ],
)
def test_import_reads_what_export_writes(load, tmp_path, kind, asset, content):
    assert load(content, asset).summary.refused == 0
    exported = load.exported(kind, asset)
    cells = [cell for row in csv.reader(io.StringIO(exported)) for cell in row]
    assert not any(cell.startswith(("=", "@")) for cell in cells)
    assert load(exported, asset).summary.new == 0
    with open_site(PLANT, tmp_path / "other", lambda: NOW_S) as site:
        (other := Importer(site, tmp_path))(exported, asset)
        assert other.values(asset) == load.values(asset)
        assert [r[1:4] for r in other.records(asset)] == [r[1:4] for r in load.records(asset)]
    assert load.values(asset) or load.records(asset)


def test_a_crack_not_found_keeps_its_detection_limit(load):
    load("date,crack_mm,note\n2026-01-01,<2,'=1+1\n", "shaft-1")
    (record,) = load.records("shaft-1")
    noon_s = datetime(2026, 1, 1, 12, tzinfo=UTC).timestamp()
    assert record.entry == Inspection(noon_s, record.entry.position, "crack", 0, 0.002, True)
    assert record.note == "=1+1"


@pytest.mark.parametrize("asset", PLANT.assets)
def test_the_skab_pump_imports_unedited(load, asset):
    content = shared("data/telemetry/skab-pump.csv")
    rows = list(csv.DictReader(io.StringIO(content.decode()), delimiter=";"))
    summary = load(content, asset).summary
    ts_ms, values = load.site.journal.readings.between(asset, 0, 2**62)
    amps, volts = (np.array([float(row[name]) for row in rows]) for name in ("Current", "Voltage"))
    power_w = PLANT.asset(asset).machine.drive.series(values, len(ts_ms)).power_w
    assert set(values) == {"current_a", "voltage_v"}
    assert power_w == pytest.approx(math.sqrt(3) * volts * amps * 0.85)
    unitless = {left.source for left in summary.not_taken if "no unit" in left.reason}
    assert unitless == {"Pressure", "Volume Flow RateRMS"}


def test_the_mixer_reports_table_gives_its_98_inspections(load):
    lines = shared("sources/hansen-2019-replaceable-paddle.txt").decode().split("\n")
    pasted = load("\n".join(lines[234:261])).summary
    assert (pasted.new, pasted.refused) == (98, 0)
    typed = load(shared("data/saltstone-mixer/gap-inspections.csv")).summary
    assert (typed.new, typed.already_stored, typed.refused) == (0, 98, 0)
