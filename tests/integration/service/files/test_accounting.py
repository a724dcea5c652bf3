"""Every row and value of a file is accounted for, and the preview is what is stored."""

import json

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from wearwatch.ingest.file_syntax import text
from wearwatch.service.cli import app

from .import_rig import PLANT

TIMES = st.sampled_from([*(f"2026-06-13 06:00:0{n}" for n in range(6)), "soon", "2036-01-01", ""])
VALUES = st.sampled_from(["1", "2", "2.5", "", "n/a", "1e9"])
MACHINES = st.sampled_from(["mixer-a", "mixer-a", "mixer-b", ""])
# A header, a first row that is taken, and the cells that follow a row's machine and time.
LAYOUTS = [
    ("kW,rpm,Quality", "1,1,good", (VALUES, VALUES, st.sampled_from(["good", "bad"]))),
    ("tag,value", "kW,1", (st.sampled_from(["kW", "rpm", "other", ""]), VALUES)),
    ("L1 (kW),L2 (kW),L3 (kW)", "1,1,1", (VALUES, VALUES, VALUES)),
    ("position,gap_mm", "inlet,1", (st.sampled_from(["inlet", "outlet", "north"]), VALUES)),
]


@st.composite
def files(draw):
    header, first, cells = draw(st.sampled_from(LAYOUTS))
    rows = st.tuples(MACHINES, TIMES, *cells).map(",".join).filter(lambda row: row.strip(","))
    data = [f"mixer-a,2026-06-13 05:00:00,{first}"] * 30 + [f"mixer-b,2026-06-13 05:00:00,{first}"]
    data += draw(st.lists(rows | st.just(f"mixer-a,2026-06-13 06:00:00,{first},9"), max_size=12))
    return f"asset,time,{header}", data


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(files(), st.integers(0, 12))
def test_rows_are_taken_or_refused_and_values_are_stored(rig, monkeypatch, file, imported_before):
    monkeypatch.setattr(text, "CHUNK_CHARS", 90)
    monkeypatch.setattr(text, "_FIRST_CHUNK_CHARS", 1200)
    rig.clear()
    header, data = file
    rig.run("\n".join([header, *data[: 31 + imported_before]]), "--keep-first")
    before = len(rig.stored())
    summary = rig.run("\n".join([header, *data, "", header]), "--keep-first")
    assert summary.rows_taken + summary.rows_refused + summary.rows_not_selected == len(data)
    assert summary.rows_refused == sum(summary.rows_refused_by_cause.values())
    assert summary.new == len(rig.stored()) - before
    assert summary.values_taken == summary.new + summary.already_stored + summary.differing


def test_the_dry_run_previews_times_units_and_ranges(tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    rows = "".join(f"2026-06-13 06:00:0{n},{18500 + 100 * n}\n" for n in range(8))
    (tmp_path / "log.csv").write_text(f"Time,Power (W)\n{rows}")
    command = ["import", str(tmp_path / "log.csv"), "--asset", "mixer-a", "--dry-run"]
    command += ["--config", str(tmp_path / "plant.yaml"), "--data", str(tmp_path / "data")]
    shown = CliRunner().invoke(app, command).output
    assert "2026-06-13T04:00:00Z (06:00:00 CEST)  power_kw  18.5 kW" in shown
    assert "range of power_kw: 18.5 to 19.2 kW (8)" in shown
    summary = json.loads(CliRunner().invoke(app, [*command, "--json"]).output)["summary"]
    assert [round(each["value"], 9) for each in summary["preview"]] == [
        18.5,
        18.6,
        18.7,
        18.8,
        18.9,
    ]


def test_a_doubtful_record_is_pointed_out(rig):
    content = "date,position,gap_mm\n2026-01-20,inlet,9\n"
    content += "2026-03-20,inlet,10\n2026-05-20,inlet,110\n"
    assert any("queried" in note and "20 May 2026" in note for note in rig.run(content).notes)


def test_records_are_previewed_in_millimetres(rig):
    (shown,) = rig.run("date,position,gap_in\n2026-06-20,Inlet,1/4 - 1/2\n", dry_run=True).preview
    assert (shown.ts, shown.position, shown.unit) == ("2026-06-20T10:00:00Z", "inlet", "mm")
    assert (round(shown.value, 9), round(shown.high, 9)) == (6.35, 12.7)
