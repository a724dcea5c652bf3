"""A plant behind sign-in with something on every page, and names that are hard to fit."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import partial

from tests.browser import chromium, watched_page
from tests.running import Running, example_plant, last_seconds
from tests.servers import eventually
from wearwatch.service.wiring import open_site
from wearwatch.store.tokens import Holder

TODAY = datetime.now(UTC).date()
MIXER = "mixer-1"
PUMP = "tailings_thickener_underflow_pump_north_2"
LONG_NAME = "Rückstandseindickerunterlaufschlammpumpenaggregat north of the old weighbridge"
POSITIONS = ["suction_side_throatbush_at_twelve_oclock", "p2"]


def day(days_ago):
    return str(TODAY - timedelta(days=days_ago))


def _plant():
    plant = example_plant(MIXER)
    plant["assets"][0] |= {"in_service": day(600), "positions": ["east-1", "east-2", "west-1"]}
    liner = {"wears": "thickness", "positions": POSITIONS, "new": "30 mm", "limit": "12 mm"}
    pump = {
        "type": "machine",
        "drive": {"rated_power": "132 kW", "speed": "980 rpm"},
        "signals": {"vibration_mm_s": {"unit": "mm/s", "baseline": "7 day"}},
        "alarms": {"vibration-high": {"signal": "vibration_mm_s", "warning": 7, "critical": 11}},
        "parts": {"liner": liner},
    }
    like = {"like": "horizontal_centrifugal_slurry_pump", "in_service": day(400)}
    plant["assets"] += [{"id": PUMP, "name": LONG_NAME, **like}, {"id": "pump-3", **like}]
    spare = {"name": "Tip set", "positions": "east-1", "lead_time": "10 week"}
    window = {
        "name": "Quarterly shutdown",
        "start": day(-20),
        "every": "13 week",
        "length": "2 day",
    }
    return plant | {
        "name": "Kalksteinbruchaufbereitungsanlage Nord",
        "simulated": True,
        "notice": "Every reading of this plant is invented.",
        "templates": {like["like"]: pump},
        "maintenance": {"spares": [spare], "windows": [window]},
    }


def _fill(service):
    gaps = [
        {"ts": day(days_ago), "position": position, "gap_mm": round(share * gap_mm, 1)}
        for days_ago, gap_mm in ((450, 9), (300, 15), (150, 21), (20, 26.5))
        for position, share in (("east-1", 1), ("east-2", 0.9), ("west-1", 0.5))
    ]
    slip = {"ts": day(5), "position": "east-2", "gap_mm": 0.95}
    service.post(f"/assets/{MIXER}/inspections", [*gaps, slip])
    service.post(f"/assets/{MIXER}/replacements", {"ts": day(3), "positions": ["west-1"]})
    rounds = "Asset,Date,Position,Thickness (mm)\n" + "".join(
        f"{asset},{day(400 - age)},{position},{30 - mm_a_day * age:.1f}\n"
        for asset, mm_a_day in ((PUMP, 0.04), ("pump-3", 0.02))
        for age in (120, 240, 360)
        for position in POSITIONS
    )
    name = "thickness_rounds_of_all_slurry_pumps_exported_final_v2.csv"
    taken = service.http.post("/api/v1/imports", params={"name": name}, content=rounds)
    assert taken.is_success, taken.text
    service.post(f"/assets/{MIXER}/readings", last_seconds(60, power_kw=41, speed_rpm=238))
    shaking = last_seconds(60, power_kw=90, speed_rpm=980, vibration_mm_s=12)
    service.post(f"/assets/{PUMP}/readings", shaking)
    service.publish(f"wearwatch/{PUMP}/telemetry", b'{"power_kw":' + b"9x" * 80)

    def alarm_of(rule):
        return next((a for a in service.get("/alarms")["alarms"] if a["rule"] == rule), None)

    eventually(lambda: alarm_of("vibration-high") and service.get("/rejects")["total"])
    shelved = eventually(lambda: alarm_of("power-high"))
    service.post(f"/alarms/{shelved['id']}/shelve", {"hours": 8, "reason": "A stiff batch"})
    eventually(lambda: all(asset["forecast"] for asset in service.get("/assets")["assets"]))
    job = eventually(lambda: service.get("/plan")["jobs"])[0]
    service.post(f"/plan/jobs/{job['id']}/release", {"assignee": "fitter", "work_order": "WO-17"})


@contextmanager
def crowded_plant(folder):
    """Gives `watched_page` for this plant, with a planner signed in."""
    service = Running(folder, _plant())
    with open_site(service.config, service.data) as site:
        holder = Holder("maintenance-planner-day-shift", "planner")
        token = site.journal.tokens.create(holder, site.now_ms())
    service.http.headers["Authorization"] = f"Bearer {token}"
    with service, chromium() as browser:
        _fill(service)
        with watched_page(browser, service.url) as page:
            assert page.request.post("/api/v1/sign-in", data={"token": token}).ok
            signed_in = page.context.storage_state()
        yield partial(watched_page, browser, service.url, storage_state=signed_in)
