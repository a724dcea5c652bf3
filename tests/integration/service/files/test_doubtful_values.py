"""Columns and titles that put a value's machine, time or size in doubt."""

import pytest

from wearwatch.config.loader import load_plant
from wearwatch.ingest.file_syntax.source import HEAD_ROWS
from wearwatch.service.wiring import open_site

from .import_rig import NOW_S, PLANT, ImportRig

T, T15 = "2026-06-13 06:00", "2026-06-13 06:15"
POWER = ["06-13T04:00:00 power_kw 18.5"]
TWO = [*POWER, "06-13T04:15:00 power_kw 19"]
LATER_PASS = ["10-25T01:30:00 power_kw 18.5"]
ZONES = f"Time,Time zone,kW\n{T},Europe/Vienna,18.5\n2026-06-13 05:15,Europe/London,19\n"
UNNAMED = f"{T},,18.5\n" + f"{T},,\n" * HEAD_ROWS

READ = {
    "a late name of our own": (f"Time,Kit,kW\n{UNNAMED}{T15},Mixer A,19\n", "", TWO),
    "a zone for each row": (ZONES, "", TWO),
    "offsets that agree with the flag": (
        "Time,UTC offset,kW\n2026-10-25 02:30,+01:00,18.5\n", "--timezone Europe/Vienna",
        LATER_PASS),
    "one zone that the flag corrects": (
        f"Time,Time zone,kW\n{T},UTC,18.5\n", "--timezone Europe/Vienna", POWER),
    "winter time in the repeated hour": ("Time,DST,kW\n2026-10-25 02:30,0,18.5\n", "", LATER_PASS),
    "summer time in summer": (f"Time,IsDST,kW\n{T},True,18.5\n", "", POWER),
    "summer time beside UTC": ("Time (UTC),DST,kW\n2026-06-13 04:00,1,18.5\n", "", POWER),
    "a ratio that must be in the values": (f"CT ratio: 200/5\nTime,kW\n{T},18.5\n", "", POWER),
    "a motor without a gear": (
        f"Time,Motor speed (rpm)\n{T},238\n", "", ["06-13T04:00:00 speed_rpm 238"]),
    "the mains": (f"Time,kW,Frequency (Hz)\n{T},18.5,49.98\n{T15},19,50.02\n", "", TWO),
    "a drive that slows down": (
        f"Time,Frequency (Hz)\n{T},50\n{T15},35\n", "",
        ["06-13T04:00:00 frequency_hz 50", "06-13T04:15:00 frequency_hz 35"]),
    "a recent day first": ("Time,kW\n13/06/26 06:00,18.5\n", "", POWER),
    "a day that is no year yet": (
        "Time,kW\n28/06/26 06:00,18.5\n", "", ["06-28T04:00:00 power_kw 18.5"]),
}  # fmt: skip

# The file, the flags tried first, a part of the advice, the flags that follow it, and the result.
ASKED = {
    "another asset further down": (
        f"Time,Kit,kW\n{UNNAMED}{T15},kneader,40\n", "", "--where 'Kit='", "--where Kit=", POWER),
    "two lines further down": (
        f"Time,Line,kW\n{UNNAMED}{T15},North,19\n{T15},South,40\n", "", "--where 'Line=NAME'",
        "--where Line= --where Line=North", TWO),
    "several zones under one flag": (
        ZONES, "--timezone Europe/Vienna", "leave out --timezone", "", TWO),
    "a clock that stays on winter time": (
        "Time,DST,kW\n2026-06-13 05:00,No,18.5\n", "", "UTC+01:00", "--timezone UTC+01:00", POWER),
    "a flag that means something else": (
        f"Time,DSTFlag,kW\n{T},N,18.5\n", "", "--map 'DSTFlag=ignore'", "--map DSTFlag=ignore",
        POWER),
    "a ratio still to be applied": (
        f"CT ratio: 200/5\nTime,kW\n{T},0.4625\n", "", "kW or 40 kW",
        "--map 'kW=power_kw:40 kW'", POWER),
    "a ratio for a current": (
        f"Panel 4 (CT 200:5 A)\nTime,Current (A)\n{T},0.8\n", "", "A or 40 A",
        "--map 'Current (A)=current_a:40 A'", ["06-13T04:00:00 current_a 32"]),
    "a multiplier within a title": (
        f"Load profile (multiplier x10)\nTime,kW\n{T},1.85\n", "", "kW or 10 kW",
        "--map 'kW=power_kw:10 kW'", POWER),
    "a gear that the plant file lacks": (
        f"Time,Motor speed (rpm)\n{T},1190\n", "", "0.2 rpm for a ratio of 5",
        "--map 'Motor speed (rpm)=speed_rpm:0.2 rpm'", ["06-13T04:00:00 speed_rpm 238"]),
    "a drive at full speed": (
        f"Time,Frequency (Hz)\n{T},50\n", "", "--map 'Frequency (Hz)=frequency_hz'",
        "--map 'Frequency (Hz)=frequency_hz'", ["06-13T04:00:00 frequency_hz 50"]),
    "the mains as a tag": (
        f"Time,Tag,Value\n{T},Power_kW,18.5\n{T},Freq_Hz,50.01\n", "", "--map 'Freq_Hz=ignore'",
        "--map Freq_Hz=ignore", POWER),
    "a year first": (
        "Time,kW\n26/06/13 06:00,18.5\n", "", "--date-order ymd", "--date-order ymd", POWER),
}  # fmt: skip


@pytest.mark.parametrize(("content", "flags", "expected"), READ.values(), ids=READ)
def test_what_is_settled_is_not_asked(rig, content, flags, expected):
    rig.run(content, flags)
    assert rig.stored() == expected


@pytest.mark.parametrize("case", ASKED)
def test_the_advice_leads_to_the_right_value(rig, case):
    rig.check_advice(*ASKED[case])


@pytest.mark.parametrize(
    ("measured_at", "heading", "sent", "size", "right"),
    [("shaft", "Motor rpm", 1190, "0.2", 238), ("motor", "Shaft rpm", 238, "5", 1190)],
)
def test_a_speed_from_across_the_gear_is_converted(
    tmp_path, measured_at, heading, sent, size, right
):
    geared = f"gear_ratio: 5, speed_measured_at: {measured_at}, efficiency"
    (tmp_path / "plant.yaml").write_text(PLANT.replace("efficiency", geared))
    content, advice = f"Time,{heading}\n{T},{sent}\n", f"--map '{heading}=speed_rpm:{size} rpm'"
    with open_site(load_plant(tmp_path / "plant.yaml"), tmp_path / "data", lambda: NOW_S) as site:
        rig = ImportRig(site, tmp_path)
        assert advice in rig.said(content)
        rig.run(content, advice)
        assert rig.stored() == [f"06-13T04:00:00 speed_rpm {right}"]
