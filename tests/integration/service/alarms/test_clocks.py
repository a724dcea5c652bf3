"""No timestamp, sampling rate or step of the host's clock blinds a rule or moves a delay."""

import pytest

from wearwatch.service.times import from_s

HOUR_S, DAY_S, YEAR_S = 3600, 86_400, 365 * 86_400
NORMAL = {"power_kw": 18.5, "speed_rpm": 238}
OVERLOAD = {"power_kw": 60, "speed_rpm": 238}
JAM = {"power_kw": 60, "speed_rpm": 0}
STEPS_S = [-YEAR_S, -HOUR_S, -100, 100, HOUR_S, YEAR_S]
STALL = ("speed-stall", "critical", "unacknowledged")


def run_by_own_clock(rig, seconds, offset_s, **values):
    for _ in range(seconds):
        rig.send({"ts": rig.now_s + offset_s, **values})
        rig.wait(1)


def test_a_short_hold_on_one_signal_does_not_blind_the_others(paging_rig):
    rig = paging_rig(hold_by_signal={"flow_m3h": "30 s"})
    rig.run(120, 60, **OVERLOAD)
    assert rig.ever_raised() == ["power-high"]


@pytest.mark.parametrize("every_s", [600, HOUR_S])
@pytest.mark.parametrize("restart", [False, True])
def test_a_slow_meter_alarms_at_its_second_reading(paging_rig, every_s, restart):
    rig = paging_rig()
    for values, alarmed in (OVERLOAD, 0), (NORMAL, 0), (OVERLOAD, 0), (OVERLOAD, 1):
        rig.send({"ts": rig.now_s, **values})
        assert rig.ever_raised().count("power-high") == alarmed
        rig.skip(every_s)
        if restart:
            rig.restart()


def test_a_slow_meters_silence_is_one_page(paging_rig):
    rig = paging_rig()
    rig.run(3 * HOUR_S, 600, **NORMAL)
    assert [title for title in rig.paged() if "Not acknowledged" not in title] == [
        "warning telemetry-silent on mixer-1"
    ]


def test_an_upload_whose_last_reading_alone_is_current_alarms(paging_rig):
    rig = paging_rig()
    rig.send([{"ts": rig.now_s - ago_s, **OVERLOAD} for ago_s in (2400, 1200, 0)])
    assert rig.ever_raised() == ["power-high"]


@pytest.mark.parametrize("ahead", [NORMAL, {"speed_rpm": 238}, {"flow_m3h": 17}])
@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("hold", ["1 min", "6 min"])
def test_one_reading_from_ahead_does_not_hide_a_stall(paging_rig, ahead, restart, hold):
    rig = paging_rig(hold=hold)
    rig.run(5, **NORMAL)
    rig.send({"ts": rig.now_s + 290, **ahead})
    if restart:
        rig.restart()
    rig.run(8, **JAM)
    assert rig.alarms() == []
    rig.run(4, **JAM)
    assert rig.alarms() == [STALL]


@pytest.mark.parametrize("first_s", [-280, 1])
def test_nor_a_stall_that_arrives_in_one_message(paging_rig, first_s):
    rig = paging_rig()
    rig.send({"ts": rig.now_s + 290, **NORMAL})
    rig.send([{"ts": rig.now_s + first_s + second, **JAM} for second in range(280)])
    assert rig.alarms() == [STALL]


def test_one_true_time_does_not_blind_a_gateway_that_runs_behind(paging_rig):
    rig = paging_rig()
    run_by_own_clock(rig, 5, -600, **NORMAL)
    rig.send(NORMAL)
    run_by_own_clock(rig, 15, -600, **JAM)
    assert rig.alarms() == [STALL]


def test_two_senders_whose_clocks_differ_make_no_alarm_of_a_start(paging_rig):
    rig = paging_rig()
    for power_kw, speed_rpm in [(0, 0)] * 5 + [(60, 0)] * 4 + [(18.5, 238)] * 20:
        rig.send({"ts": rig.now_s + 200, "power_kw": power_kw})
        rig.send({"ts": rig.now_s, "speed_rpm": speed_rpm})
        rig.wait(1)
    assert rig.ever_raised() == []


@pytest.mark.parametrize("restart", [False, True])
def test_a_reading_stored_a_year_ahead_is_reported_and_blinds_nothing(paging_rig, restart, caplog):
    rig = paging_rig()
    rig.run(5, **NORMAL)
    rig.step_clock(YEAR_S)
    rig.run(1, **NORMAL)
    rig.step_clock(-YEAR_S)
    for _ in range(2 * restart):
        rig.restart()
    rig.run(12, **JAM)
    rig.run_jobs()
    assert STALL in rig.alarms()
    assert rig.api.get("/assets/mixer-1").json()["live"]["ts"].startswith("2027-01-15")
    (reject,) = rig.api.get("/rejects").json()["rejects"]
    assert reject["asset"] == "mixer-1" and "15 Jan 2028" in reject["reason"]
    assert "lie in the future" in caplog.text


@pytest.mark.parametrize("step_s", STEPS_S)
def test_an_on_delay_runs_through_a_step_which_is_logged(paging_rig, step_s, caplog):
    rig = paging_rig()
    rig.run(5, **JAM)
    rig.step_clock(step_s)
    rig.run(5, **JAM)
    assert rig.ever_raised() == []
    rig.run(1, **JAM)
    assert (rig.alarms(), len(rig.paged())) == ([STALL], 1)
    assert caplog.text.count(f"clock stepped {'back' if step_s < 0 else 'forward'}") == 1


@pytest.mark.parametrize("step_s", STEPS_S)
def test_a_gateway_that_keeps_its_own_time_is_judged_through_a_step(paging_rig, step_s):
    rig = paging_rig()
    rig.run(5, **JAM)
    rig.step_clock(step_s)
    run_by_own_clock(rig, 5, -step_s, **JAM)
    assert rig.ever_raised() == []
    run_by_own_clock(rig, 1, -step_s, **JAM)
    assert rig.alarms() == [STALL]
    rig.step_clock(-step_s)
    rig.run(7, **NORMAL)
    assert rig.alarms() == [("speed-stall", "critical", "returned")]


@pytest.mark.parametrize("step_s", STEPS_S)
def test_escalation_shelving_and_silence_keep_their_lengths(paging_rig, step_s):
    rig = paging_rig()
    rig.run(11, **JAM)
    rig.step_clock(step_s)
    rig.skip(350)
    assert rig.ever_raised() == ["speed-stall"]
    rig.skip(20)
    assert rig.ever_raised() == ["speed-stall", "telemetry-silent"]
    rig.board.acknowledge(2, "day-shift")
    rig.skip(1420)
    assert rig.paged("manager") == []
    rig.skip(20)
    assert len(rig.paged("manager")) == 1

    rig.step_clock(step_s)
    rig.api.post("/alarms/1/shelve", json={"reason": "trial", "hours": 1}).raise_for_status()
    rig.step_clock(step_s)
    rig.skip(600)
    rig.restart()
    rig.skip(2990)
    (shelved,) = rig.api.get("/alarms").json()["shelved"]
    assert shelved["shelved_until"] == f"{from_s(rig.now_s + 10):%Y-%m-%dT%H:%M:%SZ}"
    rig.skip(20)
    assert "Back from the shelf: critical speed-stall on mixer-1" in rig.paged()


def test_a_clock_set_back_while_the_service_is_stopped_delays_no_escalation(paging_rig):
    rig = paging_rig()
    rig.run(11, **JAM)
    rig.skip(1700)
    rig.monitor.probe_store()
    rig.step_clock(-YEAR_S)
    rig.restart()
    rig.skip(90)
    assert rig.paged("manager") == []
    rig.skip(20)
    assert rig.paged("manager") == ["Not acknowledged: critical speed-stall on mixer-1"]


def test_a_value_reported_on_change_runs_its_delay_out_after_a_step(paging_rig):
    rig = paging_rig(reports_on_change=True)
    rig.run(1, **OVERLOAD)
    rig.step_clock(-HOUR_S)
    rig.wait(11)
    assert rig.ever_raised() == ["power-high"]


@pytest.mark.parametrize("restart", [False, True])
def test_forecasts_go_on_after_the_clock_is_set_back(paging_rig, restart):
    rig = paging_rig()
    rig.step_clock(YEAR_S)
    rig.run_jobs()
    rig.step_clock(-YEAR_S)
    if restart:
        rig.restart()
    rig.run_jobs()
    assert rig.api.get("/assets").json()["assets"][0]["forecast"]["made"].startswith("2027")


def test_a_replacement_dated_by_a_clock_that_was_ahead_hides_no_later_reading(paging_rig):
    rig = paging_rig()
    rig.step_clock(YEAR_S)
    rig.send({"positions": ["east-4"]}, "replacement")
    rig.step_clock(-YEAR_S)
    rig.skip(200 * DAY_S)
    rig.send({"position": "east-4", "gap_mm": 33}, "inspection")
    rig.run_jobs()
    assert "critical gap-high on mixer-1" in rig.paged("on-call")


def tip(rig):
    rig.run_jobs()
    forecast = rig.api.get("/assets/mixer-1/forecast").json()
    return next(part for part in forecast["components"] if part["id"] == "tip-east-4")


def dates_on_record(rig):
    return [r["ts"][:10] for r in rig.api.get("/assets/mixer-1/inspections").json()["inspections"]]


@pytest.mark.parametrize("restart", [False, True])
def test_records_dated_by_a_clock_that_was_ahead_count_as_of_its_return(paging_rig, restart):
    right, rig = rigs = [paging_rig(in_service="2026-06-01") for _ in range(2)]
    rig.step_clock(YEAR_S)
    for each in rigs:
        each.send({"position": "east-4", "gap_mm": 24}, "inspection")
        each.skip(60)
        each.send({"positions": ["east-4"]}, "replacement")
        each.run_jobs()
    rig.step_clock(-YEAR_S)
    if restart:
        rig.restart()
    # Nor does the replacement renew the tip again when its wrong date comes.
    for days in 0, 200, 200:
        for each in rigs:
            each.skip(days * DAY_S)
        assert tip(rig) == tip(right)
        rig.restart()
    assert dates_on_record(rig) == ["2027-01-15"]
    reasons = [reject["reason"] for reject in rig.api.get("/rejects").json()["rejects"]]
    assert len(reasons) == 2 and all("15 Jan 2028" in r and "15 Jan 2027" in r for r in reasons)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("rounds", [1, 3])
def test_a_clock_that_was_behind_leaves_the_records_their_dates(paging_rig, restart, rounds):
    rig = paging_rig()
    for number in range(rounds):
        rig.skip(40 * DAY_S)
        rig.send({"position": "east-4", "gap_mm": 10 + number}, "inspection")
    dates, before = dates_on_record(rig), tip(rig)
    for step_s in -20 * YEAR_S, 20 * YEAR_S:
        rig.step_clock(step_s)
        if restart:
            rig.restart()
        rig.run_jobs()
        # Months of records show at once that it is the clock which is wrong.
        assert rounds == 1 or dates_on_record(rig) == dates
    assert (dates_on_record(rig), tip(rig)) == (dates, before)
