"""The `service` section: where the service listens, stores and connects."""

import ipaddress
import re
from typing import Annotated

from pydantic import AfterValidator, Field, SecretStr

from .section import Section
from .units import Duration

Port = Annotated[int, Field(ge=0, le=65_535)]
BASE_PATH = r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*"


def base_path_of(written: str) -> str:
    """With a slash before it and none after it; empty for the root."""
    path = f"/{written.strip('/')}".rstrip("/")
    if not re.fullmatch(BASE_PATH, path):
        raise ValueError("write a path such as /wearwatch, of letters, digits and - _ . ~")
    return path


def network_of(written: str) -> str:
    try:
        return str(ipaddress.ip_network(written, strict=False))
    except ValueError:
        raise ValueError("write an address or a network, such as 10.0.0.5 or 10.0.0.0/24") from None


class MqttSection(Section):
    """How the service signs in at the broker, and its TLS files."""

    username: str | None = None
    password: SecretStr | None = None
    password_file: str | None = None
    client_id: str | None = None
    ca_file: str | None = None
    cert_file: str | None = None
    key_file: str | None = None


class InfluxSection(Section):
    """The history server's database and sign-in. With a token InfluxDB gets the v2 API, else v1."""

    database: str = "wearwatch"
    org: str = "wearwatch"
    api: Annotated[int, Field(ge=1, le=2)] | None = None
    username: str | None = None
    password: SecretStr | None = None
    password_file: str | None = None
    token: SecretStr | None = None
    token_file: str | None = None
    ca_file: str | None = None
    timeout: Duration = 10.0


class ServiceSection(Section):
    """Where the service listens and stores, and the broker and history server that it uses."""

    host: str = "127.0.0.1"
    port: Port = 8080
    data: str = "data"
    allowed_hosts: tuple[str, ...] = ()
    base_path: Annotated[str, AfterValidator(base_path_of)] = ""
    trusted_proxies: tuple[Annotated[str, AfterValidator(network_of)], ...] = ()
    broker: SecretStr | None = None
    broker_port: Port | None = None
    mqtt: MqttSection = MqttSection()
    influx: SecretStr | None = None
    victoria: SecretStr | None = None
    victoria_select: SecretStr | None = None
    influxdb: InfluxSection = InfluxSection()
    retention: Duration = 90 * 86_400.0
    forecast_every: Duration = 3600.0
