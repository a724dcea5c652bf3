"""Forwarding and retention against real InfluxDB 1.6, with authentication on."""

import math
import random
import secrets
from urllib.parse import quote

import numpy as np
import pytest

from tests.history_servers import INFLUX_USER, Influxd
from tests.integration.service.history.history_rig import DAY_MS, HOUR_MS, Rig
from tests.running import example_plant
from wearwatch.dashboards.influxql import standing
from wearwatch.models.errors import StoreError
from wearwatch.models.history import Inspection, Replacement
from wearwatch.models.machine import SI_PER_UNIT
from wearwatch.service.files.importing import undo
from wearwatch.service.files.voiding import void_signal
from wearwatch.service.history import BAND_POINTS
from wearwatch.service.times import to_ms
from wearwatch.store.entries import Reading, Record
from wearwatch.store.influx.lines import line, numbers_line, series
from wearwatch.store.records import Void


@pytest.fixture(scope="module")
def influx(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influx"), auth=True) as server:
        yield server


def settings_for(influx):
    user, password = INFLUX_USER
    url = influx.url.replace("//", f"//{user}:{quote(password, safe='')}@")
    return {"influx": url, "influx_database": f"plant-{secrets.token_hex(4)}"}


@pytest.fixture
def rig(tmp_path, influx):
    with Rig(tmp_path, **settings_for(influx)) as rig:
        rig.ask = lambda statement: influx.rows(statement, rig.archive.client.target.database)
        yield rig


def sent(rig, asset="mixer-1"):
    rows = rig.ask(f"SELECT *::field FROM readings WHERE asset = '{asset}'")
    return {row.pop("time"): {k: v for k, v in row.items() if v is not None} for row in rows}


def gap(ts_ms, mm, position="east-4", note=""):
    return Record(
        "mixer-1", Inspection(ts_ms / 1000, position, "gap", mm / 1e3, mm / 1e3), "A", note
    )


@pytest.mark.parametrize("powers", [(7.4, 0), (0, 7.4), (7, 1e-7, 1e22, -3)])
def test_every_number_is_a_float_whichever_comes_first(rig, powers):
    for second, power in enumerate(powers):
        rig.add([rig.hour_ms + 1000 * second], power_kw=power)
        rig.forward()
    rows = rig.ask("SELECT * FROM readings")
    assert [row["power_kw"] for row in rows] == list(powers)
    assert {(row["site"], row["asset"], row.get("simulated")) for row in rows} == {
        ("example", "mixer-1", None)
    }
    assert {row["fieldType"] for row in rig.ask("SHOW FIELD KEYS")} == {"float"}
    assert not rig.rejects()


def test_power_and_speed_of_one_instant_may_come_apart(rig):
    for values in ({"power_kw": 18.5}, {"speed_rpm": 238.0}):
        rig.add([rig.hour_ms], **values)
        rig.forward()
    (point,) = sent(rig).values()
    assert point["torque_nm"] == pytest.approx(18_500 / (238 * math.pi / 30))
    assert point["stress_pct"] > 0


@pytest.mark.parametrize("seed", range(3))
def test_the_server_ends_up_with_the_rows_that_the_api_gives_in_any_order(rig, seed):
    rng, readings = random.Random(seed), []
    for asset in rig.site.plant.assets.values():
        drive, ts_ms = asset.machine.drive, rig.hour_ms - 2 * HOUR_MS
        design = {"power_kw": drive.design_power_w / 1e3, "flow_m3h": 15.0}
        design["speed_rpm"] = drive.design_speed_rad_s * 30 / math.pi
        for _ in range(40):
            ts_ms += rng.choice([1, 1000, 60_000, 400_000])
            for signal in rng.sample(sorted(design), rng.randint(1, 3)):
                value = design[signal] * rng.choice([0, rng.uniform(0.5, 1.2), 1])
                readings.append(Reading(asset.id, ts_ms, {signal: value}))
    readings.sort(key=lambda reading: reading.ts_ms + seed * rng.uniform(0, 900_000))
    film = Inspection(rig.hour_ms / 1000 - 5400, "media", "biofilm", 0.004, 0.004)
    for start in range(0, len(readings), 15):
        rig.journal.readings.add(readings[start : start + 15])
        if start == 300:
            rig.journal.records.add([Record("rbc-1", film, "A")], rig.hour_ms)
        rig.forward()
    for asset in rig.site.plant.assets:
        theirs, ours = sent(rig, asset), rig.read(asset)
        assert theirs.keys() == ours.keys()
        for ts_ms, values in ours.items():
            theirs[ts_ms].pop("stress_pct", None)
            shares = [
                100 * values[f.key] * SI_PER_UNIT[f.unit] / f.allowable
                for f in rig.site.asset(asset).machine.figures
                if f.allowable and f.key in values
            ]
            worst_pct = theirs[ts_ms].pop("worst_figure_pct", None)
            assert worst_pct == pytest.approx(max(shares, default=None))
            assert theirs[ts_ms] == pytest.approx(values, rel=1e-12)


def test_text_stays_text_and_both_ways_of_writing_numbers_agree(rig):
    texts = ['a "b" c\\', "x,y=z w", '\\" ,evil=1', "größe ≤ 5 'µm'", "# no comment"]
    rig.add([rig.hour_ms])
    rig.forward()
    lines = [line(series("t", {"k": text}), {"s": text}, i) for i, text in enumerate(texts)]
    lines.append(line("t,k=two\\ lines", {"s": "two\nlines", "n": math.nan}, len(texts)))
    bits = np.random.default_rng(1).integers(0, 2**64, 300, dtype=np.uint64).view(np.float64)
    numbers = [x for x in bits.tolist() if math.isfinite(x)]
    lines += [numbers_line(b"n", {"quick": x}, i) for i, x in enumerate(numbers)]
    lines += [line("n", {"plain": x}, i) for i, x in enumerate(numbers)]
    assert rig.archive.client.write(lines, b"probe x=1") == []
    assert [(row["k"], row["s"]) for row in rig.ask("SELECT * FROM t")] == [
        (text.replace("\\", "/"), text) for text in [*texts, "two lines"]
    ]
    rows = rig.ask("SELECT * FROM n")
    assert [float(row["quick"]) for row in rows] == [float(row["plain"]) for row in rows] == numbers


def test_a_correction_stands_beside_the_inspection_that_it_voids(rig):
    (wrong,) = rig.journal.records.add([gap(rig.hour_ms, 214)], rig.hour_ms)
    rig.forward()
    rig.journal.records.void("mixer-1", wrong, Void("A", "typo", rig.hour_ms))
    rig.journal.records.add([gap(rig.hour_ms, 21.4), gap(rig.hour_ms, 21.6)], rig.hour_ms)
    rig.forward()
    rows = rig.ask("SELECT gap_mm, void FROM inspections")
    assert [(row["gap_mm"], row["void"]) for row in rows] == [(214, 1), (21.4, 0), (21.6, 0)]


def test_an_undone_import_leaves_what_else_was_there(rig):
    start = rig.hour_ms - 3 * HOUR_MS
    rig.add(range(start, start + 2 * HOUR_MS, 60_000), speed_rpm=238.0)
    rig.add([start - DAY_MS, start + HOUR_MS + 7])
    rig.forward()
    before = sent(rig)
    import_id = rig.import_power(range(start, start + HOUR_MS + 30_000, 30_000), 40)
    rig.forward()
    assert sum(point.get("power_kw") == 40 for point in sent(rig).values()) == 121
    undo(rig.site, import_id, "tester")
    rig.forward()
    assert sent(rig) == before
    assert not rig.rejects()


def test_a_voided_signal_is_taken_off_and_its_new_values_are_sent(rig):
    hour = range(rig.hour_ms - 3 * HOUR_MS, rig.hour_ms - 2 * HOUR_MS)
    rig.add(hour[::60_000], power_kw=70.0, speed_rpm=238.0)
    rig.forward()
    void_signal(rig.site, "mixer-1", "power_kw", hour, Void("planner", "scaling", rig.hour_ms))
    rig.forward()
    assert [point.get("power_kw") for point in sent(rig).values()] == [None] * 60
    rig.import_power(hour[::60_000], 18)
    rig.forward()
    assert [point["power_kw"] for point in sent(rig).values()] == [18] * 60


def test_only_the_newest_band_and_plan_stand_and_nothing_lies_in_the_future(rig):
    def check(forecast):
        rig.forward()
        part = next(part for part in forecast.components if part.position == "east-4")
        band = rig.ask(
            f"SELECT * FROM bands WHERE position = 'east-4' ORDER BY time DESC LIMIT {BAND_POINTS}"
        )
        drawn = {(point["at_ms"], point["p50"]) for point in band}
        assert drawn >= {(to_ms(point.ts), point.p50) for point in part.band}
        assert min(drawn)[0] == to_ms(part.band[0].ts) and max(drawn)[0] > rig.site.now_ms()
        assert not rig.ask("SELECT * FROM /.*/ WHERE time > now() + 1s")
        return {row["job"] for row in rig.ask(standing("plan", ["date"], ["job"], "site != ''"))}

    rig.journal.records.add([gap(rig.hour_ms - 9 * DAY_MS, 30)], rig.hour_ms)
    worn = check(rig.forecast())
    renewal = Replacement((rig.hour_ms - DAY_MS) / 1000, ("east-4",))
    rig.journal.records.add([Record("mixer-1", renewal, "A")], rig.hour_ms)
    done = {job for job in worn if "replace.east-4" in job}
    assert done and not done & check(rig.forecast())


def test_an_asset_that_leaves_the_plant_keeps_its_readings_but_no_longer_stands(tmp_path, influx):
    settings = settings_for(influx)
    with Rig(tmp_path, **settings) as rig:
        rig.forecast("rbc-1")
        rig.forward()
        rig.add([rig.hour_ms], "rbc-1", power_kw=3.0)
    listed = standing("assets", ["name"], ["asset"], "site != ''")
    assert [row["asset"] for row in influx.rows(listed, settings["influx_database"])] == ["rbc-1"]
    with Rig(tmp_path, example_plant("mixer-1"), **settings) as rig:
        rig.forward()
    assert not influx.rows(listed, settings["influx_database"])
    assert influx.count(database=settings["influx_database"]) == 1


def test_another_target_or_a_dropped_database_gets_everything(rig, influx):
    rig.add(range(rig.hour_ms - 5 * HOUR_MS, rig.hour_ms, 2000))
    rig.journal.records.add([gap(rig.hour_ms, 9)], rig.hour_ms)
    rig.forward()
    rig.connect(**settings_for(influx))
    rig.forward()
    assert len(sent(rig)) == 9000 and len(rig.ask("SELECT * FROM inspections")) == 1
    rig.ask(f'DROP DATABASE "{rig.archive.client.target.database}"')
    rig.add([rig.hour_ms])
    rig.forward()
    assert len(sent(rig)) == 9001 and len(rig.ask("SELECT * FROM inspections")) == 1


def test_a_line_refused_for_good_is_set_aside_and_blocks_nothing(rig, influx):
    database = rig.archive.client.target.database
    rig.ask(f'CREATE DATABASE "{database}"')
    clash = f"readings,site=other load_kn=1i {rig.hour_ms}"
    influx.http.post("/write", params={"db": database, "precision": "ms"}, content=clash)
    rig.add(range(rig.hour_ms, rig.hour_ms + 500))
    rig.add([rig.hour_ms + 77], load_kn=2.5)
    rig.forward()
    (reject,) = rig.rejects()
    assert "field type conflict" in reject.reason and "load_kn=2.5" in reject.payload
    assert len(sent(rig)) == 499


def test_a_wrong_password_loses_nothing_and_is_not_repeated(rig, influx):
    rig.add([rig.hour_ms])
    rig.connect(influx=influx.url, influx_username="admin", influx_password="not-this-one")
    with pytest.raises(StoreError, match=r"401.*check the credentials") as raised:
        rig.forward()
    assert "not-this-one" not in str(raised.value) and not rig.rejects()
    rig.connect(**settings_for(influx))
    rig.forward()
    assert len(sent(rig)) == 1


def old_and_new(rig):
    """Two hours of readings 100 days ago, with speed and power apart, and one reading now."""
    start = rig.hour_ms - 100 * DAY_MS
    rig.add(range(start, start + 2 * HOUR_MS, 20_000), speed_rpm=238.0)
    rig.add(range(start + 5, start + 2 * HOUR_MS, 20_000), power_kw=18.123456789012345)
    rig.add([rig.hour_ms])
    return start


def test_retention_drops_only_what_is_forwarded_and_the_api_reads_it_back(rig):
    start = old_and_new(rig)
    before = rig.read()
    rig.retention.run()
    assert rig.in_journal() == 721
    rig.forward()
    rig.retention.run()
    assert rig.in_journal() == 1
    usage = rig.journal.ledger.usage("mixer-1", start // HOUR_MS, start // HOUR_MS + 2)
    assert usage.running_s == pytest.approx(7200, abs=0.01)
    for rows in (10_000, 97):
        after = rig.read(rows=rows)
        assert list(after) == list(before)
        assert all(after[ts_ms] == pytest.approx(before[ts_ms], rel=1e-12) for ts_ms in before)
    rig.add([start, start + 11], flow_m3h=12.0)
    merged = rig.read(rows=97)
    assert merged[start]["speed_rpm"] == 238 and merged[start + 11]["flow_m3h"] == 12
    assert merged[start]["flow_m3h"] == 12 and len(merged) == 722


def test_retention_keeps_and_sends_again_what_the_server_has_lost(rig):
    start = old_and_new(rig)
    rig.forward()
    rig.ask(f"DELETE FROM readings WHERE time = {start + 5}ms")
    with pytest.raises(StoreError, match="lacks old readings of mixer-1"):
        rig.retention.run()
    assert rig.in_journal() == 721
    rig.forward()
    rig.skew_s = 3700
    rig.retention.run()
    assert rig.in_journal() == 1 and len(rig.read()) == 721


def test_a_server_that_expires_sooner_than_we_do_costs_one_reject_and_no_reading(rig):
    rig.ask(f'CREATE DATABASE "{rig.archive.client.target.database}" WITH DURATION 30d')
    old_and_new(rig)
    rig.forward()
    assert ["beyond retention policy" in reject.reason for reject in rig.rejects()] == [True]
    with pytest.raises(StoreError, match="retention shorter"):
        rig.retention.run()
    assert rig.in_journal() == 721 and len(sent(rig)) == 1


def test_an_import_stays_in_the_journal_while_it_may_be_undone(rig):
    start = old_and_new(rig)
    import_id = rig.import_power([start + HOUR_MS + 9], 40)
    rig.forward()
    rig.retention.run()
    assert rig.in_journal() == 362
    rig.skew_s = 31 * 86_400
    rig.retention.run()
    assert rig.in_journal() == 1
    undo(rig.site, import_id, "tester")
    rig.forward()
    assert len(sent(rig)) == 722
    assert ["only copy" in reject.reason for reject in rig.rejects()] == [True]
