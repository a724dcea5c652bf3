"""Where a broker is, and a paho client set up to reach it."""

import ssl
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from ..models.errors import InputError

KEEPALIVE_S = 60
_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: bool = False
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: str | None = None
    cert_file: str | None = None
    key_file: str | None = None

    @classmethod
    def parse(cls, url: str) -> Self:
        """From `mqtt://[user:password@]host[:port]`, or `mqtts://` for TLS."""
        # The URL may hold a password, so the error does not repeat it.
        wrong = InputError("write it as mqtt://HOST:PORT or mqtts://HOST:PORT", "broker")
        try:
            parts = urlsplit(url)
            port = parts.port
        except ValueError:
            raise wrong from None
        if parts.scheme not in _PORTS or not parts.hostname:
            raise wrong
        return cls(
            parts.hostname,
            port or _PORTS[parts.scheme],
            tls=parts.scheme == "mqtts",
            username=parts.username and unquote(parts.username),
            password=parts.password and unquote(parts.password),
        )

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"

    def prepare(self, client: Client) -> None:
        """Give a client this broker's credentials."""
        if self.username:
            client.username_pw_set(self.username, self.password)
        if context := self.tls_context():
            client.tls_set_context(context)

    def tls_context(self) -> ssl.SSLContext | None:
        if not self.tls:
            return None
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
            if self.cert_file:
                context.load_cert_chain(self.cert_file, self.key_file)
        except OSError as error:
            raise InputError(f"cannot load the certificates: {error}", "service.mqtt") from error
        return context


def connect_client(broker: Broker) -> Client:
    """A client with a clean session, its connection opened; the caller runs its loop."""
    client = Client(CallbackAPIVersion.VERSION2)
    broker.prepare(client)
    try:
        client.connect(broker.host, broker.port, KEEPALIVE_S)
    except OSError as error:
        raise InputError(f"cannot reach {broker}: {error}", "broker") from error
    return client
