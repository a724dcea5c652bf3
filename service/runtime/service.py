"""The parts of a running service, as the API sees them."""

from collections.abc import Callable
from dataclasses import dataclass

from ...ingest.subscriber import Subscriber
from ..alarms.board import AlarmBoard
from ..forecast.forecaster import Forecaster
from ..history.forwarder import Forwarder
from ..monitoring.monitor import Monitor
from ..monitoring.series import Series
from ..planning import Plans
from ..site import Site
from .changeover import Changeover
from .plant_file import PlantFileWatch
from .plant_jobs import PlantParts
from .settings import Settings
from .workers import Workers


@dataclass(frozen=True, eq=False)
class Service:
    site: Site
    settings: Settings
    monitor: Monitor
    board: AlarmBoard
    forecaster: Forecaster
    plans: Plans
    series: Series
    subscriber: Subscriber
    workers: Workers
    forwarder: Forwarder | None = None
    changeover: Changeover | None = None
    plant_file: PlantFileWatch | None = None

    @classmethod
    def of(
        cls,
        parts: PlantParts,
        settings: Settings,
        subscriber: Subscriber,
        workers: Workers,
        changeover: Changeover,
        plant_file: PlantFileWatch | None,
    ) -> "Service":
        watch = parts.watch
        return cls(
            *(parts.site, settings, watch.monitor, watch.board, watch.forecaster, watch.plans),
            *(parts.series, subscriber, workers, parts.forwarder, changeover, plant_file),
        )

    def follow_plant_file(self, on_change: Callable[["Service"], None]) -> None:
        """Take its changes from here on. `on_change` is given the service that replaces this."""
        changeover, plant_file = self.changeover, self.plant_file
        if changeover and plant_file:
            changeover.on_change = lambda parts: on_change(
                self.of(parts, self.settings, self.subscriber, self.workers, changeover, plant_file)
            )
            self.workers.thread("plant-file", plant_file.run)
