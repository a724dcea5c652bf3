"""The history server: InfluxDB, or anything that takes its line protocol."""
