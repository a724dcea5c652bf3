"""The parts of a service that are built from the plant file, and the jobs that they run."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ...store.influx.archive import Archive
from ...store.retention import Retention
from ..alarms.addresses import notification_jobs
from ..alarms.notify import channel_of
from ..history.forwarder import Forwarder
from ..monitoring.series import Series
from ..planning import Plans
from ..planning.stock import Storeroom
from ..planning.webhook import CHANNEL as WORK_ORDERS
from ..planning.webhook import Webhook
from ..planning.weekly import WeeklySummary
from ..site import Site
from .watch import PlantWatch, watch_plant

# By name: the seconds between runs, and what to run.
Jobs = dict[str, tuple[float, Callable[[], None]]]


@dataclass(frozen=True, eq=False)
class PlantParts:
    site: Site
    watch: PlantWatch
    series: Series
    forwarder: Forwarder | None
    jobs: Jobs


def plant_parts(
    site: Site, archive: Archive | None, broker_problem: Callable[[], str | None]
) -> PlantParts:
    """Nothing is started."""
    plant, watch, forwarder = site.plant, watch_plant(site), None
    jobs: Jobs = {}
    if archive:
        forwarder, keep_s = Forwarder(site, archive), plant.config.service.retention
        retention = Retention(site.journal, archive, plant.assets, keep_s, site.now_ms)
        jobs |= {"history": (1.0, forwarder.run), "retention": (10.0, retention.run)}
    jobs |= {name: (1.0, job) for name, job in notification_jobs(site).items()}
    # The plant file's stock is counted before intake can record a replacement against it.
    Storeroom(site)
    weekly = WeeklySummary(site, lambda: Plans(site, watch.forecaster).of_plant(), channel_of)
    jobs["weekly-summary"] = (60.0, weekly.run)
    if section := plant.config.maintenance.webhook:
        jobs_of = Plans(site, watch.forecaster).jobs_of
        jobs[WORK_ORDERS] = (1.0, partial(Webhook(section, plant.folder).run, site, jobs_of))
    jobs |= {
        "alarms": (1.0, lambda: watch.monitor.tick(broker_problem())),
        "forecasts": (1.0, watch.forecaster.refresh_outdated),
        "plans": (1.0, watch.plans.refresh_next_actions),
        "signals": (1.0, watch.rises.run),
        "store": (5.0, watch.monitor.probe_store),
    }
    return PlantParts(site, watch, Series(site, archive), forwarder, jobs)
