"""Grafana dashboards and their provisioning."""
