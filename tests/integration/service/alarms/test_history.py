"""The alarm history: its filters, its table, and the comments that it keeps."""

import csv
import io
import json

import pytest

from tests.rig import START_S, Rig, mixers
from wearwatch.ingest.subscriber import MQTT_CHANNEL
from wearwatch.service.alarms import history
from wearwatch.service.alarms.alarm import CRITICAL, WARNING, Finding
from wearwatch.store.influx.changes import Changes

HOUR_S = 3600
FORMULA = '=1+1;"Überlast", 100%'


def report(rig, hour, asset, rule, level):
    rig.now_s = START_S + hour * HOUR_S
    finding = Finding(level, f"Seen at level {level}.", "Look.", "power_kw", 40.5, 37.3)
    rig.board.report(asset, rule, finding if level else None)
    rig.board.save()


def acknowledge(rig, alarm_id, author, note):
    return rig.api.post(f"/alarms/{alarm_id}/ack", json={"author": author, "note": note})


@pytest.fixture(scope="module")
def shift(tmp_path_factory):
    """By id, the hours in which each alarm stood.

    1: 0 to 2, critical and then a warning; closed.   2: 3 to 4; returned.
    3: 5 to 6, when it was withdrawn.   4: from 7; shelved.   5: from 8; unacknowledged.
    """
    rig = Rig(tmp_path_factory.mktemp("shift"), mixers(3))
    report(rig, 0, "mixer-1", "power-high", CRITICAL)
    report(rig, 1, "mixer-1", "power-high", WARNING)
    report(rig, 2, "mixer-1", "power-high", None)
    report(rig, 3, "mixer-2", "power-high", WARNING)
    report(rig, 4, "mixer-2", "power-high", None)
    report(rig, 5, "mixer-3", "stress-high", WARNING)
    rig.now_s += HOUR_S
    rig.api.post("/assets/mixer-3/out-of-service", json={"reason": "relining"})
    report(rig, 7, "mixer-1", "stress-high", CRITICAL)
    rig.api.post("/alarms/4/shelve", json={"hours": 8, "reason": "gauge is loose"})
    report(rig, 8, "mixer-2", "speed-stall", CRITICAL)
    acknowledge(rig, 1, "@night shift", FORMULA)
    yield rig
    rig.close()


def at(hour):
    return START_S + hour * HOUR_S


def table(rig, **filters):
    answer = rig.api.get("/alarms/history.csv", params=filters)
    assert answer.headers["content-type"].startswith("text/csv")
    return list(csv.DictReader(io.StringIO(answer.text)))


@pytest.mark.parametrize(
    ("filters", "ids"),
    [
        ({}, [5, 4, 3, 2, 1]),
        ({"asset": "mixer-1"}, [4, 1]),
        ({"rule": "power-high"}, [2, 1]),
        ({"severity": "critical"}, [5, 4, 1]),
        ({"severity": "warning"}, [3, 2]),
        ({"state": "closed"}, [3, 1]),
        ({"state": "shelved"}, [4]),
        ({"state": "returned"}, [2]),
        ({"from": at(0.5), "to": at(0.6)}, [1]),
        ({"from": at(2), "to": at(3)}, [2, 1]),
        ({"from": at(2) + 0.001, "to": at(3) - 0.001}, []),
        ({"from": at(5.5), "to": at(6.5)}, [3]),
        ({"from": at(6.5)}, [5, 4]),
        ({"from": at(100)}, [5, 4]),
        ({"search": "üBERLAST night"}, [1]),
        ({"search": "loose"}, [4]),
        ({"search": "level 2 stall"}, [5]),
        ({"search": "%"}, [1]),
        ({"search": "_"}, []),
        ({"asset": "mixer-2", "severity": "critical", "to": at(7)}, []),
    ],
)
def test_the_list_and_the_table_take_the_same_filters(shift, filters, ids):
    listed = shift.api.get("/alarms/history", params=filters).json()["alarms"]
    assert [alarm["id"] for alarm in listed] == ids
    assert [int(row["id"]) for row in table(shift, **filters)] == ids


def test_pages_follow_the_filter_and_the_last_has_no_next(shift):
    asked = {"rule": "power-high", "limit": 1}
    first = shift.api.get("/alarms/history", params=asked).json()
    last = shift.api.get("/alarms/history", params=asked | {"before": first["next"]}).json()
    assert ([a["id"] for a in first["alarms"] + last["alarms"]], last["next"]) == ([2, 1], None)


@pytest.mark.parametrize("path", ["/alarms/history", "/alarms/history.csv"])
@pytest.mark.parametrize(
    ("filters", "field"),
    [
        ({"severity": "high"}, "severity"),
        ({"state": "open"}, "state"),
        ({"to": "yesterday"}, "to"),
        ({"from": at(2), "to": at(1)}, "from"),
    ],
)
def test_a_bad_filter_is_named(shift, path, filters, field):
    answer = shift.api.get(path, params=filters)
    assert answer.status_code == 422
    assert answer.json()["detail"].startswith(field)


def test_the_table_tells_who_and_when_and_keeps_text_as_text(shift, monkeypatch):
    monkeypatch.setattr(history, "_ALARMS_A_READ", 2)
    rows = table(shift)
    assert [row["id"] for row in rows] == ["5", "4", "3", "2", "1"]
    first = rows[-1]
    assert (first["raised"], first["returned"], first["acknowledged"]) == (
        "2027-01-15T08:00:00Z",
        "2027-01-15T10:00:00Z",
        "2027-01-15T16:00:00Z",
    )
    assert (first["severity"], first["worst_severity"]) == ("warning", "critical")
    assert first["acknowledged_by"] == "'@night shift"
    assert first["comments"] == f"'{FORMULA} (@night shift)"
    assert first["events"].endswith(f"16:00:00Z acknowledged by @night shift: {FORMULA}")
    assert rows[1]["comments"].startswith("gauge is loose")


def test_the_choices_are_what_the_history_holds(shift):
    assert shift.api.get("/alarms/history/choices").json() == {
        "assets": ["mixer-1", "mixer-2", "mixer-3"],
        "rules": ["power-high", "speed-stall", "stress-high"],
    }


def test_an_alarm_of_release_1_0_that_eased_is_found_as_critical(paging_rig):
    rig = paging_rig()
    report(rig, 0, "mixer-1", "power-high", CRITICAL)
    report(rig, 1, "mixer-1", "power-high", WARNING)
    body = json.loads(rig.journal.alarms.body(1))
    del body["worst_severity"]
    rig.journal.alarms.save(1, "mixer-1", False, json.dumps(body), None)
    assert [row["worst_severity"] for row in table(rig, severity="critical")] == ["critical"]


def test_the_comment_of_a_second_operator_is_kept_and_a_repeat_is_not(paging_rig):
    rig = paging_rig()
    report(rig, 0, "mixer-1", "power-high", WARNING)
    for author, note in [("desk", "stiff batch"), ("desk", "stiff batch"), ("floor", "feed cut")]:
        alarm = acknowledge(rig, 1, author, note).json()
    assert (alarm["acknowledged_by"], alarm["acknowledged_note"]) == ("desk", "stiff batch")
    (past,) = rig.api.get("/alarms/history").json()["alarms"]
    assert [(e["event"], e["author"], e["note"]) for e in past["events"][1:]] == [
        ("acknowledged", "desk", "stiff batch"),
        ("commented", "floor", "feed cut"),
    ]
    assert len(rig.paged()) == 1

    report(rig, 1, "mixer-1", "power-high", CRITICAL)
    assert rig.board.open_alarms()[0].acknowledged_note is None


def test_a_comment_on_a_closed_alarm_leaves_its_successor_standing(paging_rig):
    rig = paging_rig()
    report(rig, 0, "mixer-1", "power-high", WARNING)
    report(rig, 1, "mixer-1", "power-high", None)
    acknowledge(rig, 1, "desk", "")
    assert acknowledge(rig, 1, "floor", "was a lump").json()["state"] == "closed"
    assert table(rig)[0]["comments"] == "was a lump (floor)"

    report(rig, 2, "mixer-1", "power-high", WARNING)
    assert acknowledge(rig, 1, "floor", "again").json()["state"] == "closed"
    assert table(rig)[1]["comments"] == "was a lump (floor) | again (floor)"
    assert rig.alarms() == [("power-high", "warning", "unacknowledged")]
    published = json.loads(rig.journal.outbox.waiting(MQTT_CHANNEL, 100)[-1].body)
    assert (published["id"], published["event"]) == (2, "raised")
    forwarded = Changes(rig.journal.database).unsent("alarm_events", 100)
    standing = [event for _, _, _, event, *_, is_latest in forwarded if is_latest]
    assert standing == ["acknowledged", "raised"]
