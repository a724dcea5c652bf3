"""The embedded broker, for trials and small plants. It keeps nothing across a restart."""

import asyncio
import hmac
import logging
import socket
import threading
from dataclasses import dataclass, replace
from typing import Any

from amqtt.broker import Broker as Amqtt
from amqtt.plugins.base import BaseAuthPlugin

from ..models.errors import InputError
from .connection import Broker

DEFAULT_PORT = 1883

log = logging.getLogger(__name__)


class PasswordCheck(BaseAuthPlugin):  # type: ignore[misc]
    """One user and password, or anyone where none is set."""

    @dataclass
    class Config:
        credentials: str = ""

    async def authenticate(self, *, session: Any) -> bool:
        offered, wanted = f"{session.username}:{session.password}", self.config.credentials
        return not wanted or hmac.compare_digest(offered.encode(), wanted.encode())


def _bindable(host: str, port: int) -> int:
    with socket.create_server((host, port)) as probe:
        return int(probe.getsockname()[1])


class EmbeddedBroker:
    """It leaves loopback for `host` only when it has a password. `address` is how to reach it."""

    def __init__(
        self, host: str, port: int | None, username: str | None, password: str | None
    ) -> None:
        self._credentials = f"{username}:{password}" if username and password else ""
        self._host = host if self._credentials and ":" not in host else "127.0.0.1"
        try:
            chosen = _bindable(self._host, DEFAULT_PORT if port is None else port)
        except OSError as error:
            if port is not None:
                raise InputError(f"cannot listen on {port}: {error}", "broker_port") from error
            chosen = _bindable(self._host, 0)
            log.warning("Port %d is taken, so the embedded broker uses %d", DEFAULT_PORT, chosen)
        self.address = Broker("127.0.0.1" if self._host == "0.0.0.0" else self._host, chosen)
        if self._credentials:
            self.address = replace(self.address, username=username, password=password)
        self.listening = threading.Event()

    def run(self, stop: threading.Event) -> None:
        asyncio.run(self._serve(stop))

    async def _serve(self, stop: threading.Event) -> None:
        broker = Amqtt(
            {
                "listeners": {"default": {"bind": f"{self._host}:{self.address.port}"}},
                "plugins": {f"{__name__}.PasswordCheck": {"credentials": self._credentials}},
            }
        )
        await broker.start()
        self.listening.set()
        while not stop.is_set():
            await asyncio.sleep(0.1)
        await broker.shutdown()
