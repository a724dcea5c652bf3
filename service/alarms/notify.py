"""Telling people and other systems about alarms, through the outbox."""

import json
import re

from ...config.alarms import NotifySection, Severity
from ...ingest.subscriber import MQTT_CHANNEL
from ...models.dates import written_time
from ..site import Site
from .alarm import Alarm

_PREFIXES = {"unshelved": "Back from the shelf: ", "escalated": "Not acknowledged: "}
_WAKES = {"warning": ("warning",), "critical": ("warning", "critical")}


def channel_of(route: NotifySection) -> str:
    return f"notify/{route.name}"


def announce(site: Site, alarm: Alarm, event: str, page: Severity | None) -> None:
    """Queue an alarm's event for MQTT and, to `page` people, for the routes of that severity."""
    outbox, now_ms = site.journal.outbox, site.now_ms()
    message = json.dumps({"event": event, **alarm.model_dump(mode="json")})
    outbox.put(MQTT_CHANNEL, f"wearwatch/{alarm.asset}/alarm", message, now_ms)
    if page is None:
        return
    label = "[simulated] " if alarm.simulated else ""
    title = f"{label}{_PREFIXES.get(event, '')}{page} {alarm.rule} on {alarm.asset}"
    since = (alarm.since or alarm.raised).astimezone(site.plant.zone)
    when = f"{written_time(since, site.plant.zone)} {since:%Z}"
    body = f"{alarm.message}\n{alarm.action}\nSite {site.plant.config.site}, since {when}."
    if event == "worsened" and alarm.news and not alarm.message.startswith(alarm.news):
        body = f"New: {alarm.news}\n{body}"
    for route in site.plant.config.alarming.notify:
        if (
            route.severity in _WAKES[page]
            and (not route.assets or alarm.asset in (*route.assets, site.plant.config.site))
            and (event == "escalated" or not route.only_escalated)
        ):
            outbox.put(channel_of(route), title, body, now_ms)


def severity_in(title: str) -> Severity | None:
    """The outbox holds only a title and a body, and the title names the severity first."""
    named = re.search(r"\b(critical|warning) ", title)
    return named and ("critical" if named[1] == "critical" else "warning")
