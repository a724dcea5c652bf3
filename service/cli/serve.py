"""`wearwatch serve`."""

from dataclasses import replace
from typing import Annotated

import typer

from .options import DEFAULT_CONFIG, ConfigOption, DataOption

PortOption = Annotated[
    int | None,
    typer.Option(
        envvar="WEARWATCH_PORT", min=0, max=65_535, help="Default 8080; 0 takes a free one."
    ),
]
HostOption = Annotated[
    str | None,
    typer.Option(envvar="WEARWATCH_HOST", help="Default 127.0.0.1. Any other needs a token."),
]
BrokerOption = Annotated[
    str | None,
    typer.Option(envvar="WEARWATCH_BROKER", help="mqtt://HOST:PORT or mqtts://…; else embedded."),
]
InfluxOption = Annotated[
    str | None, typer.Option(envvar="WEARWATCH_INFLUX", help="InfluxDB's URL, for long history.")
]


def serve(
    config: ConfigOption = DEFAULT_CONFIG,
    data: DataOption = None,
    host: HostOption = None,
    port: PortOption = None,
    broker: BrokerOption = None,
    influx: InfluxOption = None,
    broker_port: Annotated[
        int | None,
        typer.Option(
            envvar="WEARWATCH_BROKER_PORT", min=0, max=65_535, help="The embedded broker's port."
        ),
    ] = None,
    allowed_host: Annotated[
        list[str] | None,
        typer.Option(envvar="WEARWATCH_ALLOWED_HOST", help="A further name of this host."),
    ] = None,
    victoria: Annotated[
        str | None,
        typer.Option(
            envvar="WEARWATCH_VICTORIA",
            help="VictoriaMetrics' URL, or vminsert's; not with --influx.",
        ),
    ] = None,
    victoria_select: Annotated[
        str | None,
        typer.Option(envvar="WEARWATCH_VICTORIA_SELECT", help="In a cluster, vmselect's URL."),
    ] = None,
    base_path: Annotated[
        str,
        typer.Option(
            envvar="WEARWATCH_BASE_PATH", help="A sub-path that your proxy does not take off."
        ),
    ] = "",
    trusted_proxy: Annotated[
        list[str] | None,
        typer.Option(
            envvar="WEARWATCH_TRUSTED_PROXY",
            help="An address or network whose X-Forwarded headers count, besides loopback.",
        ),
    ] = None,
) -> None:
    """Run the service."""
    from ..runtime.settings import Settings
    from ..web.server import serve_site
    from ..wiring import open_site
    from .environment import uvicorn_proxies, with_secrets

    settings = Settings(host, port, broker, broker_port, influx, tuple(allowed_host or ()))
    settings = replace(settings, victoria=victoria, victoria_select=victoria_select)
    proxies = (*(trusted_proxy or ()), *uvicorn_proxies())
    settings = replace(settings, base_path=base_path, trusted_proxies=proxies)
    with open_site(config, data) as site:
        serve_site(site, with_secrets(settings), plant_file=config)
