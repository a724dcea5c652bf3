"""Monitoring, alarms, forecasts, planning, API, pages and command line."""
