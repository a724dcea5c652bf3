"""The parts of a running service, as the API sees them."""

from dataclasses import dataclass

from ..ingest.subscriber import Subscriber
from .alarms.board import AlarmBoard
from .forecaster import Forecaster
from .history.forwarder import Forwarder
from .monitor import Monitor
from .series import Series
from .settings import Settings
from .site import Site
from .workers import Workers


@dataclass(frozen=True, eq=False)
class Service:
    site: Site
    settings: Settings
    monitor: Monitor
    board: AlarmBoard
    forecaster: Forecaster
    series: Series
    subscriber: Subscriber
    workers: Workers
    forwarder: Forwarder | None = None
