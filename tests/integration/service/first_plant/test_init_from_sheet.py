"""`wearwatch init --from`, on sheets as plants keep them."""

import io
import re
import shlex
import time
from datetime import date, timedelta

import openpyxl
import pytest
import yaml
from typer.testing import CliRunner

from wearwatch.models.errors import InputError
from wearwatch.service.cli import app
from wearwatch.service.first_plant import first_dates
from wearwatch.service.wiring import open_site

ROUNDS = """Asset,Date,Position,Thickness (mm),Running hours,Tonnes
mill-1,2024-07-07,p1,27.1,,
mill-1,2025-01-05,p1,23.8,,
Mill 2,2024-07-07,p2,26.7,,
mill-02,2025-01-05,p2,24.2,,
pump-1,2025-04-13,liner,22.1,2000,
pump-1,2025-07-13,liner,18.9,4000,
belt-1,2024-12-01,centre,15.1,,1000000
belt-1,2025-06-01,centre,11.9,,2000000
"""
SIZES = "--new 30 --limit 12"


class Desk:
    def __init__(self, folder):
        self.folder, self.config = folder, folder / "works/plant.yaml"

    def run(self, command, typed=""):
        result = CliRunner().invoke(app, shlex.split(command), typed, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.output

    def init(self, content, flags="", typed=""):
        sheet = self.folder / "chute.csv"
        sheet.write_bytes(content if isinstance(content, bytes) else content.encode())
        self.said = self.run(f"init {self.config.parent} --from {sheet} {flags}", typed)
        return yaml.safe_load(self.config.read_text("utf-8"))

    def readings(self):
        with open_site(self.config, None) as site:
            return sorted(
                f"{asset} {i.position} {i.measure} {i.value_m * 1e3:.4g}"
                for asset in site.plant.assets
                for i in (record.entry for record in site.journal.records.of(asset))
            )


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.setattr(first_dates, "MOST_FORECAST", 0)
    return Desk(tmp_path)


def test_it_prints_the_date_of_a_straight_line(tmp_path):
    today, desk = date.today(), Desk(tmp_path)  # noqa: DTZ011
    rows = [f"{today - timedelta(400 - days)},{30 - days / 50}\n" for days in (100, 200, 300, 390)]
    desk.init(
        "Date,Thickness (mm)\n" + "".join(rows), f"{SIZES} --in-service {today - timedelta(400)}"
    )
    month = re.search(r"chute: part, (\w+ \d{4}) \(90 % range", desk.said)[1]
    due = date(*time.strptime(f"15 {month}", "%d %b %Y")[:3])
    # 18 mm at 1 mm in 50 days takes 900 days, of which 400 have passed.
    assert (due - today).days == pytest.approx(500, rel=0.1)


def test_a_fleet_gets_a_template_and_each_part_its_usage(desk):
    flags = f"{SIZES} --new liner=25mm --limit pump-1=8 --new belt-1.centre=18 --limit belt-1=4"
    plant = desk.init(ROUNDS, f"{flags} --limit mill-2=13 --in-service mill=2024-01-06")
    assert plant["templates"]["mill"]["parts"]["part"] == {
        "wears": "thickness", "positions": ["p1", "p2"], "new": "30 mm", "limit": "12 mm",
        "usage": "days",
    }  # fmt: skip
    first, second, pump, belt = plant["assets"]
    assert first == {"id": "mill-1", "like": "mill", "in_service": date(2024, 1, 6)}
    assert second["parts"] == {"part": {"new": "30 mm", "limit": "13 mm"}}
    assert pump["parts"] == {
        "liner": {"wears": "thickness", "new": "25 mm", "limit": "8 mm", "usage": "hours"}
    }
    assert belt["parts"]["part"]["usage"] == "tonnes"
    assert len(desk.readings()) == 8


def sizes_by_position(desk, asset_id):
    with open_site(desk.config, None) as site:
        return {
            position: (round(wear.initial_m * 1e3), round(wear.limit_m * 1e3))
            for wear in site.asset(asset_id).machine.mechanisms
            for position in wear.positions
        }


def test_each_position_keeps_the_sizes_that_the_sheet_gives_it(desk):
    rows = ("elbow-1,12,6,11", "elbow-2,8,4,7.5", "elbow-3,12.0,6,11.2")
    text = "Date,Position,Nominal (mm),Limit (mm),Thickness (mm)\n"
    plant = desk.init(text + "".join(f"2025-01-05,{row}\n" for row in rows))
    expected = {"elbow-1": (12, 6), "elbow-2": (8, 4), "elbow-3": (12, 6)}
    assert sizes_by_position(desk, "chute") == expected
    assert len(plant["assets"][0]["parts"]) == 2


def test_a_flag_for_one_position_is_not_for_its_neighbours(desk):
    desk.init(ROUNDS, f"{SIZES} --limit p1=10 --limit mill-2.p2=15")
    assert sizes_by_position(desk, "mill-1") == {"p1": (30, 10), "p2": (30, 12)}
    assert sizes_by_position(desk, "mill-2") == {"p1": (30, 10), "p2": (30, 15)}


def test_it_asks_for_what_is_missing_and_asks_again_after_a_slip(desk):
    text = "Date,Position,Thickness (in)\n2025-01-05,left,1\n2025-07-05,left,7/8\n"
    plant = desk.init(text, "--new '1 1/8'", "2\nsoon\n1/2\n2026-01-01\n2024-07-01\n")
    (asset,) = plant["assets"]
    assert (plant["units"], asset["in_service"]) == ("us", date(2024, 7, 1))
    assert [asset["parts"]["part"][key] for key in ("new", "limit")] == ["1 1/8 in", "1/2 in"]


def test_with_nobody_to_ask_it_names_the_flags_and_writes_nothing(desk):
    with pytest.raises(InputError) as refusal:
        desk.init(ROUNDS, "--new 30")
    assert not desk.config.parent.exists()
    flags = re.findall(r"--\w+ '.*?'", str(refusal.value))
    assert len(flags) == 3
    desk.init(ROUNDS, "--new 30 " + " ".join(flags).replace("SIZE", "5"))


def tabs():
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for name, sizes in (("Mill 1", (27, 24)), ("Mill 2", (26, 22))):
        tab = book.create_sheet(name)
        tab.append(["Date", "Liner thickness (mm)"])
        for month, size in zip((1, 7), sizes, strict=True):
            tab.append([date(2025, month, 5), size])
    book.save(content := io.BytesIO())
    return content.getvalue()


LAYOUTS = {
    "positions as columns, known for thicknesses by their fall": (
        "Date,Left (mm),Right (mm),Notes\n2025-01-05,27,26,ok\n2025-07-05,24,22,\n", SIZES,
        "chute left thickness 24|chute left thickness 27|chute right thickness 22|"
        "chute right thickness 26",
    ),
    "dates as columns, with the sizes beside them": (
        "Machine,Location,New (mm),Limit (mm),2025-01-05,2025-07-05\nScreen 1,deck,30,12,27,24\n"
        ",Running hours,,,100,900\n", "--measure thickness_mm",
        "screen-1 deck thickness 24|screen-1 deck thickness 27",
    ),
    "a gap, known by its rise": (
        "Equipment No.;Date;Point;Reading (mm)\n7;05.01.2025;Düse;1,5\n7;05.07.2025;Düse;2,5\n",
        "--new 1 --limit 4,5", "equipment-7 duse gap 1.5|equipment-7 duse gap 2.5",
    ),
    "sizes and the date of fitting in columns": (
        "Asset,Installed,Date,Nominal thickness (mm),Minimum thickness (mm),Thickness (mm)\n"
        "null,2024-06-01,2025-01-05,30,12,27\nnull,2024-06-01,2025-07-05,30,12,24\n", "",
        "null part thickness 24|null part thickness 27",
    ),
    "the machine and the sizes in the title": (
        "Machine: Kiln #2\nNominal: 30 mm\nLimit: 12 mm\n\nDate,Position,Thickness (mm),Loss (mm)\n"
        "2025-01-05,A,27,3\n2025-07-05,A,24,6\n", "", "kiln-2 a thickness 24|kiln-2 a thickness 27",
    ),
    "parts that share their positions' names": (
        "Date,Part,Position,Thickness (mm)\n2025-01-05,Liner,left,27\n2025-01-05,Paddle,left,20\n",
        f"{SIZES} --new paddle=22 --asset m1",
        "m1 liner-left thickness 27|m1 paddle-left thickness 20",
    ),
    "a gap, a thickness and a crack": (
        "Date,Part,Gap (mm),Thickness (mm),Crack (mm)\n2025-01-05,impeller,1,,\n"
        "2025-01-05,liner,,20,\n2025-01-05,weld,,,2\n", f"{SIZES} --new impeller=0",
        "chute impeller gap 1|chute liner thickness 20|chute weld crack 2",
    ),
    "a tab for each machine": (
        tabs(), SIZES,
        "mill-1 liner thickness 24|mill-1 liner thickness 27|mill-2 liner thickness 22|"
        "mill-2 liner thickness 26",
    ),
    "columns that need naming": (
        "Kit,Date,Position,UT\nmill-1,2025-01-05,p1,27\n",
        f"{SIZES} --map Kit=asset --map UT=thickness_mm", "mill-1 p1 thickness 27",
    ),
}  # fmt: skip


@pytest.mark.parametrize(("content", "flags", "stored"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout_is_imported_and_the_printed_command_imports_it_again(
    desk, content, flags, stored
):
    desk.init(content, flags)
    assert desk.readings() == stored.split("|")
    again = desk.run(desk.said.splitlines()[-1].removeprefix("  wearwatch "))
    assert f"0 new, {len(desk.readings())} already stored, 0 refused" in again


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (ROUNDS, f"{SIZES} --new crusher=3", "--new: the sheet has no crusher"),
        (ROUNDS, "--new 12 --limit 30", "limit of mill.part: a thickness's limit lies below"),
        (ROUNDS, "--new 30kg --limit 3", "new of mill.part"),
        (ROUNDS, f"{SIZES} --in-service 2025-03-01", "mill-1: .* after its first reading"),
        (ROUNDS, f"{SIZES} --timezone Mars", "--timezone"),
        ("Date,Left (mm)\n2025-01-05,27\n", SIZES, "give --measure"),
        ("Time,Power (kW)\n2025-01-05 10:00,27\n", SIZES, "holds the sizes is not clear"),
        ("Date,Position,Thickness (mm)\n2999-01-05,a,27\n", SIZES, "no reading could be taken"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(desk, content, flags, message):
    with pytest.raises(InputError, match=message):
        desk.init(content, flags)
    assert not desk.config.parent.exists()
