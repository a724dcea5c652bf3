"""The HTTP API. Each module has one `router`; `app` joins them."""
