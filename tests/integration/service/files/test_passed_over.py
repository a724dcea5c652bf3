"""Titles, footers and side columns that change what a value means."""

import pytest

from wearwatch.models.errors import InputError

from .import_rig import workbook

T, T15, T30, T45 = (f"2026-06-13 06:{minute:02}" for minute in (0, 15, 30, 45))
POWER = ["06-13T04:00:00 power_kw 18.5"]
INLET = ["06-01T10:00:00 replaced inlet"]
KWH = "--map 'Usage (kWh)=power_kw'"


def steady(*times):
    return [f"06-13T{time}:00 power_kw 18.4" for time in times]


READ = {
    "machines over columns": (
        f",Mixer A,,Mixer B,\nTime,kW,Note,kW,rpm\n{T},18.5,,40,100\n", "", POWER),
    "machines in a workbook": (
        workbook([[None, "Mixer B", None, "Mixer A"], ["Time", "rpm", "Current (A)", "kW"],
                  [T, 100, 70, 18.5]]), "", POWER),
    "machines with their own times": (
        f"Kneader,,Mixer A,\nTime,kW,Time,kW\n{T15},40,{T},18.5\n", "", POWER),
    "phases to neutral": (
        f"Time,Power AN (kW),Power BN (kW),Power CN (kW)\n{T},6.2,6.15,6.15\n", "", POWER),
    "a multiplier of one": (f"Time,kW,Multiplier\n{T},18.5,1.0\n", "", POWER),
    "phases of a batch": (f"Time,Phase,kW\n{T},Mixing,18.5\n", "", POWER),
    "intervals that lengthen": (
        f"Start,End,Usage (kWh)\n{T},{T15},4.6\n{T15},{T30},4.6\n{T30},2026-06-13 07:30,18.4\n",
        f"{KWH} --map Start=ts", steady("04:00", "04:15", "04:30")),
    "durations": (
        f"Time,Duration (min),Usage (kWh)\n{T},15,4.6\n{T45},30,9.2\n",
        KWH, steady("04:00", "04:45")),
    "ends that are the last minute": (
        "Date,Start time,End time,Usage (kWh)\n2026-06-13,06:00,06:14,4.6\n"
        "2026-06-13,06:15,06:29,4.6\n", KWH, steady("04:00", "04:15")),
    "intervals of four minutes": (
        f"Start,End,Usage (kWh)\n{T},2026-06-13 06:04,1.2\n2026-06-13 06:04,2026-06-13 06:08,1.2\n",
        f"{KWH} --map Start=ts", ["06-13T04:00:00 power_kw 18", "06-13T04:04:00 power_kw 18"]),
    "an interval across a clock change": (
        "Start,End,Usage (kWh)\n2026-03-29 01:45,2026-03-29 03:00,4.6\n"
        "2026-03-29 03:00,2026-03-29 03:15,4.6\n", f"{KWH} --map Start=ts",
        ["03-29T00:45:00 power_kw 18.4", "03-29T01:00:00 power_kw 18.4"]),
    "an offset in minutes": (
        "UTC offset (min),-300\n\nTime,kW\n2026-06-12 23:00,18.5\n", "", POWER),
    "the plant's zone in words": (f"Time (Central European Time),kW\n{T},18.5\n", "", POWER),
    "a Z in the format": (
        "Time,kW\n20260613T040000Z,18.5\n", "--time-format %Y%m%dT%H%M%SZ", POWER),
    "a footer under times with offsets": (
        "Time,kW\n2026-06-13T04:00Z,18.5\nAll times are in UTC\n", "", POWER),
    "a signature's date": (
        "Date: 2026-06-20\nPosition,Gap (mm)\ninlet,9.4\nDate: 2026-06-22\n",
        "", ["06-20T10:00:00 inlet 9.4"]),
    "IsGood": (f"Time,kW,IsGood\n{T},18.5,True\n{T15},0,False\n", "", POWER),
    "a link that is down": (f"Time,kW,Comm Status\n{T},18.5,Online\n{T15},0,Offline\n", "", POWER),
    "FactoryTalk's status": (
        ";Date,Time,Millitm,Tagname,Value,Status,Marker\n06/13/2026,06:00:00,0,Power_kW,18.5,,B\n"
        "06/13/2026,06:01:00,0,Power_kW,0,E,\n06/13/2026,06:02:00,0,Power_kW,0,U,\n", "", POWER),
    "the previous gap": (
        "Date,Position,Previous gap (mm),Gap (mm),Gap increase (mm)\n2026-06-20,inlet,7,9.4,2.4\n",
        "", ["06-20T10:00:00 inlet 9.4"]),
    "two readings in a cell": (
        "Date,Position,Gap (mm)\n2026-06-20,inlet,12 - 13\n2026-06-20,outlet,12/13\n",
        "", ["06-20T10:00:00 inlet 13"]),
}  # fmt: skip

# The file, the flags tried first, a part of the advice, the flags that follow it, and the result.
ASKED = {
    "Modbus addresses": (
        f"Time,Slave ID,kW\n{T},1,18.5\n{T15},2,40\n",
        "", "--where 'Slave ID=NAME'", "--where 'Slave ID=1'", POWER),
    "LoRaWAN devices": (
        f"Time,devEUI,kW\n{T},A1F3,18.5\n{T15},B4C5,40\n",
        "", "--where 'devEUI=NAME'", "--where devEUI=A1F3", POWER),
    "a row for each phase": (
        f"Time,Phase,kW\n{T},L1,6.2\n{T},L2,6.15\n{T},L3,6.15\n", "",
        (SUM := "--map 'Phase=tag' --map 'kW=value' --map 'L1=power_kw:kW' --map 'L2=power_kw:kW' "
         "--map 'L3=power_kw:kW' --combine 'power_kw=sum'"), SUM, POWER),
    "a row for the total": (
        f"Time,Phase,kW\n{T},Total,18.5\n{T15},L1,6.2\n",
        "", "--where 'Phase=NAME'", "--where Phase=Total", POWER),
    "red, yellow and blue": (
        f"Time,Power R (kW),Power Y (kW),Power B (kW)\n{T},6.2,6.15,6.15\n",
        "", "--combine 'power_kw=sum'", "--combine power_kw=sum", POWER),
    "a scale before the unit": (
        f"Time,Power x10 (kW)\n{T},185\n",
        "", "--map 'Power x10 (kW)=power_kw:UNIT'",
        "--map 'Power x10 (kW)=power_kw:0.1 kW'", POWER),
    "a column of multipliers": (
        f"Time,kW,Multiplier\n{T},1.85,10\n",
        "", "kW or 10 kW, with --map 'kW=power_kw:UNIT'", "--map 'kW=power_kw:10 kW'", POWER),
    "a multiplier that was applied": (
        f"Multiplier: 40\nTime,kW\n{T},18.5\n", "", "kW or 40 kW", "--map kW=power_kw:kW", POWER),
    "a multiplier for energy": (
        f"Multiplier: 40\nTime,Usage (kWh)\n{T},0.115\n{T15},0.115\n", KWH, "kWh or 40 kWh",
        "--map 'Usage (kWh)=power_kw:40 kWh'", steady("04:00", "04:15")),
    "consumption that adds up": (
        f"Time,Usage (kWh)\n{T},4.6\n{T15},9.2\n{T30},13.8\n",
        KWH, "--energy counter", f"{KWH} --energy counter", steady("04:15", "04:30")),
    "a zone in words": (
        "Time (Pacific Time),kW\n2026-06-12 21:00,18.5\n",
        "", "--timezone ZONE", "--timezone America/Los_Angeles", POWER),
    "standard time in summer": (
        "Local Standard Time,kW\n2026-06-13 05:00,18.5\n",
        "", "--timezone UTC+01:00", "--timezone UTC+01:00", POWER),
    "a zone in the footer": (
        "Time,kW\n2026-06-13 04:00,18.5\n\nAll times are in UTC\n",
        "", "--timezone UTC", "--timezone UTC", POWER),
    "a time of receipt": (
        f"Timestamp,Device time,kW\n{T45},{T},18.5\n",
        "", "--map 'COLUMN=ts'", "--map 'Device time=ts'", POWER),
    "a day's log that was saved at ten": (
        "Date: 2026-06-13 10:00\nTime,kW\n00:00:00,18.5\n", "", "--map 'Time=ts' --date",
        "--map Time=ts --date 2026-06-13", ["06-12T22:00:00 power_kw 18.5"]),
    "rows out of order": (
        "Time,kW\n2026-06-13 12:00,1\n2026-06-13 01:00,2\n",
        "", "12-hour clock", "--time-format '%Y-%m-%d %H:%M'",
        ["06-12T23:00:00 power_kw 2", "06-13T10:00:00 power_kw 1"]),
    "a date that was planned": (
        "Due date,Replaced\n2026-06-01,inlet\n",
        "", "--map 'Due date=ts'", "--map 'Due date=ts'", INLET),
}  # fmt: skip


@pytest.mark.parametrize(("content", "flags", "expected"), READ.values(), ids=READ)
def test_what_the_file_says_is_used(rig, content, flags, expected):
    rig.run(content, flags)
    assert rig.stored() == expected


@pytest.mark.parametrize("case", ASKED)
def test_what_it_leaves_open_is_asked(rig, case):
    rig.check_advice(*ASKED[case])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            "Date: 2026-06-13\nTime,kW\n06:00,1\nDate: 2026-06-14\nTime,kW\n07:00,2\n",
            "another date",
        ),
        (
            "Date,2026-06-13\nPosition,Gap (mm)\ninlet,9\nDate,2026-07-14\noutlet,8\n",
            "another date",
        ),
        (f"Time,Power\n,kW\n{T},18.5\nTime,Power\n,hp\n{T15},25\n", "other units"),
        ("Start: 2026-06-13 10:00:00\nTime,kW\n00:00:00,1\n00:00:10,2\n", "from the start"),
        ("Date: 2026-06-13\nElapsed,kW\n00:05:00,1\n00:05:10,2\n", "from the start"),
        (f"Time,Active Power AN Avg (kW)\n{T},6.2\n", "one phase"),
    ],
)
def test_a_file_that_would_be_misread_stores_nothing(rig, content, cause):
    with pytest.raises(InputError, match=cause):
        rig.run(content)
    assert rig.stored() == []


@pytest.mark.parametrize(
    "cell", ["all except outlet", "all but outlet", "ohne outlet", "outlet next time"]
)
def test_a_part_that_stayed_in_is_not_renewed(rig, cell):
    summary = rig.run(f"Date,Replaced\n2026-06-01,inlet\n2026-06-02,{cell}\n")
    assert (rig.stored(), summary.rows_refused) == (INLET, 1)


@pytest.mark.parametrize(
    ("finished", "other"),
    [("COMP", "WAPPR"), ("", "CAN"), ("REL CNF", "REL NMAT"), ("TECO", "TECO DLFL"), ("", "CRTD"),
     ("Closed", "With stores"), ("Worn", "On hold")],
)  # fmt: skip
def test_only_a_finished_work_order_renews(rig, finished, other):
    rig.run(f"Date,Replaced,Status\n2026-06-01,inlet,{finished}\n2026-06-02,outlet,{other}\n")
    assert rig.stored() == INLET
