"""Sending the weekly summary through the notification routes."""

from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import get_args

from ...config.alarms import NotifySection
from ...config.plant_maintenance import Weekday
from ...models.dates import written_date
from ..site import Site
from ..times import to_ms
from .schema import Plan
from .summary import outline, summary_text, week_summary

# The first plan to compare with waits for the forecasts that a new service makes first.
SETTLING_S = 300.0


class WeeklySummary:
    """`channel_of` names a route's channel in the outbox."""

    def __init__(
        self, site: Site, plan: Callable[[], Plan], channel_of: Callable[[NotifySection], str]
    ) -> None:
        self._site, self._plan, self._channel_of = site, plan, channel_of
        self._started_s = site.clock()

    def run(self) -> None:
        """Once for each week: one that was missed while the service was down goes out late."""
        site, journal = self._site, self._site.journal
        last_ms = journal.past_plans.newest_ms()
        if last_ms is None and abs(site.clock() - self._started_s) < SETTLING_S:
            return
        # A last summary dated over a week ahead was stamped by a clock that was wrong.
        due = self._last_due()
        if last_ms is not None and to_ms(due) <= last_ms < to_ms(due + timedelta(days=14)):
            return
        plan = self._plan()
        summary = week_summary(site, plan, since_last=True)
        config = site.plant.config
        label = "[simulated] " if config.simulated else ""
        week = written_date(plan.today)
        title = f"{label}Maintenance at {config.name or config.site}, week of {week}"
        with journal.database.write():
            journal.past_plans.keep(site.now_ms(), outline(plan))
            for route in self._routes() if last_ms is not None else ():
                body = summary_text(summary, route.assets)
                journal.outbox.put(self._channel_of(route), title, body, site.now_ms())

    def _last_due(self) -> datetime:
        settings, zone = self._site.plant.config.maintenance.weekly_summary, self._site.plant.zone
        now = datetime.fromtimestamp(self._site.clock(), zone)
        back_days = (now.weekday() - get_args(Weekday).index(settings.day)) % 7
        due = datetime.combine(now.date() - timedelta(days=back_days), time(settings.hour), zone)
        return due if due <= now else due - timedelta(days=7)

    def _routes(self) -> list[NotifySection]:
        config = self._site.plant.config
        settings, routes = config.maintenance.weekly_summary, config.alarming.notify
        if not settings.enabled:
            return []
        if settings.routes:
            return [route for route in routes if route.name in settings.routes]
        return [r for r in routes if r.severity == "warning" and not r.only_escalated]
