"""Serving HTTP until a signal says stop."""

import gc
import logging
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from types import FrameType

import uvicorn
from fastapi import FastAPI

from ...models.errors import InputError
from ..api.app import create_app
from ..api.holding import HoldRequests
from ..runtime.service import Service
from ..runtime.settings import Settings, is_loopback
from ..site import Site
from ..wiring import run_service
from .pages import add_pages

# How long a thread that waits for the interpreter lets another keep it. At Python's 5 ms, each of
# intake's system calls would cost that much while a forecast runs.
_SWITCH_INTERVAL_S = 0.0005

log = logging.getLogger(__name__)


def serve_site(
    site: Site,
    settings: Settings,
    alongside: Callable[[Service], AbstractContextManager[object]] = nullcontext,
    plant_file: Path | None = None,
) -> None:
    """Run until SIGINT or SIGTERM, then finish what is in hand."""
    _set_up_logging()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    settings = settings.over(site.plant)
    host = str(settings.host)
    if not is_loopback(host) and not site.journal.tokens.in_use():
        raise InputError(
            f"anyone who can reach {host} could change your records. Make credentials first: "
            "wearwatch token create NAME --role planner, with the same --config and --data",
            "host",
        )
    _warn_of_access(site, settings)
    stopped_early = []

    def note_signal(number: int, frame: FrameType | None) -> None:
        stopped_early.append(number)

    # uvicorn takes these signals while it serves, and raises them again when it is done.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, note_signal)
    with run_service(site, settings, plant_file) as service, alongside(service):
        app = create_app(service)
        add_pages(app)
        _follow_plant_file(app, service)
        config = uvicorn.Config(
            app,
            log_config=None,
            # A calendar link carries its token in the query string.
            access_log=False,
            server_header=False,
            # `api.proxy` decides whose forwarded headers count.
            proxy_headers=False,
            lifespan="off",
            timeout_graceful_shutdown=5,
        )
        # What start-up built lives as long as we do; the collector need not keep walking it.
        gc.freeze()
        with _listen(host, settings.port or 0) as listener:
            shown = f"[{host}]" if ":" in host else host
            print(f"wearwatch is at http://{shown}:{listener.getsockname()[1]}/", flush=True)
            print(f"Readings go to {service.subscriber.broker}. Ctrl-C stops it.", flush=True)
            if not stopped_early:
                uvicorn.Server(config).run([listener])


def _follow_plant_file(app: FastAPI, service: Service) -> None:
    def serve(changed: Service) -> None:
        app.state.service = changed

    if service.changeover and service.plant_file:
        app.add_middleware(HoldRequests, gate=service.changeover.gate)
        service.follow_plant_file(serve)


def _warn_of_access(site: Site, settings: Settings) -> None:
    tokens = site.journal.tokens
    if not tokens.required():
        if settings.allowed_hosts or settings.base_path or settings.trusted_proxies:
            log.warning("There is no token, so whoever gets through your proxy is a planner")
    elif not tokens.in_use():
        log.warning(
            "Every token is revoked. Run `wearwatch token create` or `wearwatch token open`"
        )


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=512)
    except OSError as error:
        reason = f"cannot listen on {host}:{port} ({error.strerror}); choose another with --port"
        raise InputError(reason, "port") from error
    # Inherited by each connection; without it a small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _set_up_logging() -> None:
    logging.Formatter.converter = time.gmtime
    logging.basicConfig(
        format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%SZ"
    )
    logging.getLogger("wearwatch").setLevel(logging.INFO)
    # Apprise's warnings can quote a URL with its password; the others report routine as trouble.
    for noisy in ("apprise", "amqtt", "transitions", "urllib3"):
        logging.getLogger(noisy).setLevel(logging.CRITICAL)
