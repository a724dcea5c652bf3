"""Intake, forecasts and alarms on a real store, with no threads and clocks that the test turns.

`rig.now_s` is the host's clock. Adding to it lets time pass, on the monotonic clock too;
`step_clock` sets the host's clock alone. `skip` lets days pass at little cost, `run_jobs` does what
the service's scheduled jobs would, and `pages` lists what people have been sent.
"""

import json
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cached_property
from types import SimpleNamespace

import yaml

from tests.running import example_plant
from wearwatch.config.loader import parse_plant
from wearwatch.ingest.router import Router
from wearwatch.service.alarms.conditions import ConditionWatch
from wearwatch.service.forecast import make_forecast
from wearwatch.service.monitoring.series import Series
from wearwatch.service.runtime.settings import Settings
from wearwatch.service.runtime.watch import watch_plant
from wearwatch.service.wiring import open_site

# On the hour.
START_S = 1_800_000_000.0
_ROUTES = []


def mixers(count=1, **settings):
    plant = example_plant("mixer-1")
    plant["assets"] = [
        plant["assets"][0] | {"id": f"mixer-{n + 1}"} | settings for n in range(count)
    ]
    return plant


def _client_of(service):
    from fastapi.testclient import TestClient

    from wearwatch.service.api.app import create_app

    app = create_app(service)
    # FastAPI takes longer to prepare its routes than most tests run. They hold nothing of a
    # service, so each application is given those of the first.
    if not _ROUTES:
        _ROUTES.extend(app.routes)
    app.router.routes[:] = _ROUTES
    return TestClient(app, base_url="http://127.0.0.1/api/v1")


class Rig:
    def __init__(self, folder, plant=None, now_s=START_S):
        self.folder, self.now_s, self._open = folder, now_s, ExitStack()
        self.broker_problem = None
        self.restart(plant or mixers())

    def restart(self, plant=None, after_s=0):
        self.close()
        self.now_s += after_s
        if plant:
            self.plant = parse_plant(yaml.safe_dump(plant))
        # The monotonic clock starts anew, as after a reboot.
        self._booted_s = self.now_s - 100
        site = self._open.enter_context(open_site(self.plant, self.folder, lambda: self.now_s))
        self.site = replace(site, monotonic=lambda: self.now_s - self._booted_s)
        self.journal = self.site.journal
        watch = watch_plant(self.site)
        self.board, self.monitor, self.forecaster = watch.board, watch.monitor, watch.forecaster
        self.rises, self.plans = watch.rises, watch.plans
        vars(self).pop("api", None)
        self._router = Router(self.plant)

    def close(self):
        self._open.close()

    @cached_property
    def api(self):
        """A client of the routes under /api/v1, until the next restart."""
        parts = {name: getattr(self, name) for name in ("site", "monitor", "board", "forecaster")}
        parts |= {"series": Series(self.site), "plans": self.plans}
        service = SimpleNamespace(settings=Settings().over(self.plant), **parts)
        return _client_of(service)

    def step_clock(self, seconds):
        """Set the host's clock forward or back. No time passes."""
        self.now_s += seconds
        self._booted_s += seconds

    def skip(self, seconds):
        """Let time pass in one go, with a single tick at its end."""
        self.now_s += seconds
        self.monitor.tick(self.broker_problem)

    def run_jobs(self):
        """One turn of each scheduled job, until every forecast that is due has been tried."""
        self.monitor.tick(self.broker_problem)
        for _ in self.plant.assets:
            # The job reports a failing forecast by raising, after it has raised the alarm.
            with suppress(RuntimeError):
                self.forecaster.refresh_outdated()
        self.rises.run()
        self.plans.refresh_next_actions()
        self.monitor.probe_store()

    def send(self, payload, kind="telemetry", assets=("mixer-1",)):
        batch, body = self.monitor.new_batch(), json.dumps(payload).encode()
        for asset in assets:
            self._router.decode(f"wearwatch/{asset}/{kind}", body, self.site.now_ms(), batch)
        assert not batch.rejects
        self.monitor.commit(batch)

    def run(self, seconds, every_s=1, assets=("mixer-1",), **values):
        """Send readings as time passes; a value may be a function of the seconds gone by."""
        for second in range(0, seconds, every_s):
            now = {name: v(second) if callable(v) else v for name, v in values.items()}
            self.send({"ts": self.now_s, **now}, assets=assets)
            self.wait(every_s)

    def wait(self, seconds):
        for step_s in [10] * (seconds // 10) + [1] * (seconds % 10):
            self.now_s += step_s
            self.monitor.tick(self.broker_problem)

    def forecast(self, asset="mixer-1"):
        forecast = make_forecast(self.site.asset(asset), self.site.history(asset))
        ConditionWatch(self.site, self.board, lambda _: {}).judge(forecast)
        return forecast

    def alarms(self):
        return [(alarm.rule, alarm.severity, alarm.state) for alarm in self.board.open_alarms()]

    def ever_raised(self):
        past = self.journal.alarms.newest(None, 2**53, 1000)
        return [json.loads(body)["rule"] for body, _ in reversed(past)]

    def pages(self, route="desk"):
        """Each as (title, body)."""
        return [(m.subject, m.body) for m in self.journal.outbox.waiting(f"notify/{route}", 10**6)]

    def paged(self, route="desk"):
        return [title for title, _ in self.pages(route)]
