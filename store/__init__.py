"""The SQLite journal and records, and the InfluxDB history."""
