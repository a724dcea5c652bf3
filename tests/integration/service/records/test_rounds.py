"""Remarks and photos of a round, and the table of rounds by positions."""

import csv
import gzip
import io

import pytest
import yaml

from tests.integration.service.records.office import Office, day, plant_of
from tests.paths import ROOT
from tests.pictures import picture
from tests.rig import Rig
from wearwatch.store.backup import back_up, restore
from wearwatch.store.tokens import Holder

HOME = "/assets/mixer-1"
PHOTO = picture()
ROUND = [
    {"ts": day(1), "position": "east-3", "gap_mm": 9, "note": "Chipped"},
    {"ts": day(1), "position": "east-4", "measured": False, "note": "Guard seized"},
]


@pytest.fixture
def mixer(office):
    return office(positions=["east-3", "east-4"])


def send_photo(rig, subject, body=PHOTO, **options):
    return rig.api.post(f"{HOME}/{subject}/photos", content=body, **options)


def enter_with_photos(rig):
    saved = rig.post("~/inspections?all_ids=true", ROUND)
    (record,), (remark,) = saved["records"], saved["remarks"]
    for subject in f"records/{record}", f"remarks/{remark}":
        assert send_photo(rig, subject).is_success
    return record, remark


def files_of(rig):
    """Each standing reading's and remark's position, note and photos."""
    listed, home = rig.get("~/inspections"), f"/assets/{rig.asset_id}"
    return [
        (
            each["position"],
            each["note"],
            [rig.api.get(f"{home}/photos/{photo['id']}").content for photo in each["photos"]],
        )
        for each in listed["inspections"] + listed["remarks"]
    ]


STORED = [("east-3", "Chipped", [PHOTO]), ("east-4", "Guard seized", [PHOTO])]


def test_a_round_and_its_photos_are_stored_once_however_often_they_are_sent(mixer):
    assert enter_with_photos(mixer) == enter_with_photos(mixer)
    assert files_of(mixer) == STORED


def test_a_round_is_refused_whole(mixer):
    for wrong, field in (
        ({"position": "north-9", "measured": False}, "[2].position"),
        ({"position": "east-4", "measured": False, "gap_mm": 5}, "[2].gap_mm"),
        ({"position": "east-4", "gap_mm": -1}, "[2].gap_mm"),
    ):
        answer = mixer.api.post(f"{HOME}/inspections", json=[*ROUND, wrong])
        assert [error["field"] for error in answer.json()["errors"]] == [field]
    assert files_of(mixer) == []


def test_a_remark_alone_is_stored_and_moves_no_date(mixer):
    before = mixer.days()
    assert mixer.post("~/inspections/check", ROUND[1:]) == {"queries": []}
    assert mixer.post("~/inspections", ROUND[1:])["ids"] == []
    assert (files_of(mixer), mixer.days()) == ([("east-4", "Guard seized", [])], before)


def test_a_new_note_on_a_stored_reading_is_kept(mixer):
    mixer.post("~/inspections", ROUND[:1])
    for _ in range(2):
        assert mixer.post("~/inspections", ROUND[0] | {"note": "Loose"})["already_stored"] == 1
    assert files_of(mixer) == [("east-3", "Chipped", []), ("east-3", "Loose", [])]


@pytest.mark.parametrize("in_one_request", [False, True])
def test_a_note_is_new_unless_each_of_its_lines_is_known(mixer, in_one_request):
    notes = ("no crack\nWet", "crack", "Wet", "")
    readings = [ROUND[0] | {"note": note} for note in notes]
    for body in [readings] if in_one_request else readings:
        mixer.post("~/inspections", body)
    assert [note for _, note, _ in files_of(mixer)] == ["no crack\nWet", "crack"]


def test_remarks_dated_only_today_are_stored_once_though_time_goes_on(mixer):
    today = [entry | {"ts": day(0)} for entry in (*ROUND, ROUND[0] | {"note": "Loose"})]
    for _ in range(2):
        mixer.post("~/inspections", today)
        mixer.now_s += 60
    assert [note for _, note, _ in files_of(mixer)] == ["Chipped", "Guard seized", "Loose"]


def test_a_repeat_does_not_bring_back_what_was_voided_meanwhile(mixer):
    first_sent = mixer.now_s
    record, remark = enter_with_photos(mixer)
    for subject in f"records/{record}", f"remarks/{remark}":
        mixer.post(f"~/{subject}/void", {"reason": "Wrong machine"})
    mixer.now_s += 60
    again = mixer.post(f"~/inspections?all_ids=true&first_sent={first_sent:.0f}", ROUND)
    assert (again["records"], again["remarks"], files_of(mixer)) == ([record], [remark], [])
    listed = mixer.get("~/inspections", voided=True)
    assert [len(r["photos"]) for r in listed["inspections"] + listed["remarks"]] == [1, 1]
    # Entered anew after that, it is meant.
    assert mixer.post(f"~/inspections?first_sent={mixer.now_s:.0f}", ROUND)["ids"]
    assert len(files_of(mixer)) == 2


def test_photos_follow_corrections_even_if_they_come_late(mixer):
    first, _ = enter_with_photos(mixer)
    wrong = first
    for gap_mm in 8, 7:
        (right,) = mixer.post("~/inspections", ROUND[0] | {"gap_mm": gap_mm})["ids"]
        mixer.post(f"~/records/{wrong}/void", {"reason": "Misread", "corrected_by": right})
        wrong = right
    send_photo(mixer, f"records/{first}", picture("PNG"))
    assert files_of(mixer)[0] == ("east-3", "Chipped", [PHOTO, picture("PNG")])
    for circle in first, right:
        body = {"reason": "Misread", "corrected_by": circle}
        assert mixer.api.post(f"{HOME}/records/{right}/void", json=body).status_code == 422
    assert len(files_of(mixer)) == 2


def test_a_photo_is_judged_and_served_by_its_content(mixer):
    (record,) = mixer.post("~/inspections", ROUND)["ids"]
    subject = f"records/{record}"
    photo = send_photo(mixer, subject, picture("PNG"), headers={"Content-Type": "text/html"}).json()
    assert (photo["width_px"], photo["height_px"]) == (64, 48)
    headers = mixer.api.get(f"{HOME}/photos/{photo['id']}").headers
    assert (headers["content-type"], headers["x-content-type-options"]) == ("image/png", "nosniff")

    (renewal,) = mixer.renew(0, ["east-4"])["ids"]
    elsewhere = {"Origin": "http://elsewhere.invalid"}
    for answer, status, words in (
        (send_photo(mixer, subject, b"<svg/>", headers={"Content-Type": "image/png"}), 422, "no J"),
        (send_photo(mixer, subject, PHOTO[:-40]), 422, "cut short"),
        (send_photo(mixer, subject, PHOTO.ljust(5 * 2**20 + 1)), 413, "5 MiB at most"),
        (send_photo(mixer, subject, iter([PHOTO, bytes(5 * 2**20)])), 413, "5 MiB at most"),
        (send_photo(mixer, subject, headers=elsewhere), 403, "another site"),
        (send_photo(mixer, f"records/{renewal}"), 404, "no inspection"),
        (send_photo(mixer, "remarks/99"), 404, "no remark 99"),
        (mixer.api.get(f"{HOME}/photos/99"), 404, "no photo 99"),
    ):
        assert (answer.status_code, words in answer.json()["detail"]) == (status, True), words
    assert send_photo(mixer, subject, PHOTO.ljust(5 * 2**20)).is_success
    sent = [send_photo(mixer, subject, picture(colour=c)) for c in ("blue", "green", "grey")]
    assert [answer.status_code for answer in sent] == [200, 200, 422]
    assert "has 4 photos" in sent[-1].text


def test_a_viewer_sees_photos_and_adds_none(mixer):
    record, remark = enter_with_photos(mixer)
    token = mixer.journal.tokens.create(Holder("office", "viewer"), 0)
    assert mixer.api.get(f"{HOME}/photos/1").status_code == 401
    mixer.api.headers["Authorization"] = f"Bearer {token}"
    assert files_of(mixer) == STORED
    for subject in f"records/{record}", f"remarks/{remark}":
        assert send_photo(mixer, subject).status_code == 403


def test_remarks_and_photos_follow_a_rename_and_no_other_asset_has_them(mixer):
    enter_with_photos(mixer)
    was = {"e3": "east-3", "e4": "east-4"}
    plant = plant_of(id="saltstone", was="mixer-1", positions=list(was), positions_was=was)
    plant["assets"].append(plant_of(id="other")["assets"][0])
    mixer.restart(plant)
    mixer.asset_id = "saltstone"
    assert files_of(mixer) == [("e3", "Chipped", [PHOTO]), ("e4", "Guard seized", [PHOTO])]
    assert mixer.api.get("/assets/other/photos/1").status_code == 404


def test_a_backup_restores_remarks_and_photos(mixer, tmp_path):
    enter_with_photos(mixer)
    back_up(mixer.folder, tmp_path / "monday.sqlite")
    restore(tmp_path / "monday.sqlite", tmp_path / "restored", replace=False)
    restored = Office(tmp_path / "restored", positions=["east-3", "east-4"])
    assert files_of(restored) == STORED
    restored.close()


def test_a_record_of_the_first_release_takes_a_photo(tmp_path):
    release = ROOT / "tests/releases/1.0.0"
    packed = (release / "data/wearwatch.sqlite.gz").read_bytes()
    (tmp_path / "wearwatch.sqlite").write_bytes(gzip.decompress(packed))
    rig = Rig(tmp_path, yaml.safe_load((release / "plant.yaml").read_text()))
    token = rig.journal.tokens.create(Holder("fitter", "operator"), 0)
    rig.api.headers["Authorization"] = f"Bearer {token}"
    oldest = rig.api.get(f"{HOME}/inspections").json()["inspections"][0]
    photo = send_photo(rig, f"records/{oldest['id']}").json()
    assert rig.api.get(f"{HOME}/inspections").json()["inspections"][0] == oldest | {
        "photos": [photo]
    }
    rig.close()


def table_of(rig):
    return [
        (
            each["day"],
            each["replacement"]["positions"]
            if each["replacement"]
            else {r["position"]: (r["high_mm"], r["level"]) for r in each["readings"]},
        )
        for each in rig.get("~/rounds")["rounds"]
    ]


def test_the_table_parts_rounds_at_a_replacement_and_at_a_second_reading(mixer):
    mixer.measure(200, east_3=10, east_4=18)
    (slip,) = mixer.measure(150, east_3=11)["ids"]
    mixer.post(f"~/records/{slip}/void", {"reason": "Wrong machine"})
    mixer.measure(100, east_3=12, east_4=[23, 25.4])
    mixer.measure(100, east_3=12.5)
    limit_mm = mixer.parts()["tip-east-4"]["limit_mm"]
    mixer.measure(5, east_4=limit_mm)
    mixer.renew(5, ["east-4"])
    mixer.measure(5, east_4=3.2)
    assert table_of(mixer) == [
        (day(5), {"east-4": (3.2, None)}),
        (day(5), ["east-4"]),
        (day(5), {"east-4": (limit_mm, "critical")}),
        (day(100), {"east-3": (12.5, None)}),
        (day(100), {"east-3": (12, None), "east-4": (25.4, "warning")}),
        (day(200), {"east-3": (10, None), "east-4": (18, None)}),
    ]
    newest = mixer.get("~/rounds", limit=1)
    assert (newest["total"], len(newest["rounds"])) == (6, 1)


@pytest.mark.parametrize("simulated", [False, True])
def test_the_csv_of_a_simulated_plant_says_so_in_its_name(office, simulated):
    answer = office(plant_keys={"simulated": simulated}).api.get(f"{HOME}/rounds.csv")
    assert ("simulated" in answer.headers["content-disposition"]) == simulated


def test_the_csv_has_the_plants_days_and_unit_and_no_formula(office):
    keys = {"units": "us", "timezone": "America/Chicago"}
    mixer = office(plant_keys=keys, positions=["-a", "b"])
    evening = {"ts": f"{day(9)}T23:30:00"}
    mixer.enter(
        [
            evening | {"position": "-a", "gap_mm": 12.7, "note": "Chipped\nWet"},
            evening | {"position": "b", "gap_in": [0.25, 0.5], "note": "Wet"},
        ]
    )
    mixer.renew(2, ["b"])
    assert list(csv.reader(io.StringIO(mixer.api.get(f"{HOME}/rounds.csv").text))) == [
        ["date", "'-a gap_in", "b gap_in", "queried", "remarks"],
        [day(9), "0.5", "0.25 to 0.5", "", "'-a: Chipped; -a, b: Wet"],
        [day(2), "", "replaced", "", ""],
    ]
