"""Forwarding readings, records, alarms, forecasts and the plan to the history server."""

MEASUREMENTS = (
    "readings",
    "inspections",
    "replacements",
    "alarms",
    "alarm_events",
    "past_forecasts",
    "assets",
    "allowables",
    "forecasts",
    "bands",
    "plan",
)
