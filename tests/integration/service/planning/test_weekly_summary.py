"""The weekly summary, on its page's route and through the notification routes."""

import re
from datetime import date

from wearwatch.service.alarms.notify import channel_of
from wearwatch.service.planning import Plans
from wearwatch.service.planning.summary import summary_text, week_summary
from wearwatch.service.planning.weekly import WeeklySummary

from .desk import DAY_S, TIP_SET, on


def said(days):
    day = date.fromisoformat(on(days))
    return f"{day.day} {day:%b %Y}"


ROUTES = [
    {"name": "desk", "url": "json://127.0.0.1:9"},
    {"name": "pager", "url": "json://127.0.0.1:9", "severity": "critical"},
    {"name": "other", "url": "json://127.0.0.1:9", "assets": ["mixer-2"]},
]


def test_each_monday_the_desk_hears_once_what_moved_is_due_and_is_to_order(mixer_desk):
    desk = mixer_desk(2, {"alarming": {"notify": ROUTES}, "simulated": True}, spares=[TIP_SET])
    desk.wear()
    weekly = WeeklySummary(desk.site, Plans(desk.site, desk.forecaster).of_plant, channel_of)

    def summaries(after_days, route="desk"):
        desk.now_s += after_days * DAY_S
        weekly.run()
        return [page for page in desk.pages(route) if "Maintenance at" in page[0]]

    assert summaries(0.1) == summaries(1) == []
    job = desk.job()
    desk.post(f"/plan/jobs/{job['id']}/pin", {"date": on(20)})
    desk.measure(5, asset="mixer-2")
    ((title, body),) = summaries(2)
    assert title.startswith("[simulated] ") and title.endswith(said(3))
    assert f"mixer-1: Replace east-1: confirmed, for {said(20)}" in body
    assert "mixer-2: Inspect 14 positions: closed" in body
    assert f"To do by {said(31)}\n" in body and f"mixer-1: Replace east-1 on {said(20)}." in body
    assert f"To order\n- mixer-1: 1 × Tip set by {said(-50)}" in body
    assert len(summaries(1)) == 1
    assert summaries(0, "pager") == []
    assert "mixer-1" not in summaries(0, "other")[0][1]

    # The page still shows the week that was sent, and not the day since.
    moved = {move["job"]: move for move in desk.get("/plan/summary")["moved"]}
    assert (moved[job["id"]]["was"], moved[job["id"]]["date"]) == (job["date"], on(20))
    assert len(summaries(20)) == 2


def test_it_gives_the_confirming_reading_and_chases_an_overdue_delivery(mixer_desk):
    desk = mixer_desk(1, {"units": "us"}, spares=[TIP_SET]).wear()
    job = desk.job()
    desk.release(job, date=on(20))
    desk.post("/spares/orders", {"spare": "mixer-1/Tip set", "quantity": 14, "expected": on(2)})

    def text():
        return summary_text(week_summary(desk.site, Plans(desk.site, desk.forecaster).of_plant()))

    assert "To order\nNothing." in text()
    assert re.search(r"Replace east-1 .*\(provisional: if over [\d.]+ in on \d+ [A-Z]", text())
    desk.now_s += 3 * DAY_S
    assert f"Tip set was expected on {said(2)}, and has not been received" in text()
