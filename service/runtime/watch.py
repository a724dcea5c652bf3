"""The parts that turn readings and records into alarms, joined. They start no thread."""

from dataclasses import dataclass
from functools import partial

from ..alarms.board import LAST_WRITE_KEY, AlarmBoard
from ..alarms.conditions import ConditionWatch
from ..alarms.notify import announce
from ..alarms.rising import RiseWatch
from ..forecast.forecaster import Forecaster
from ..forecast.schema import Forecast
from ..monitoring.monitor import Monitor
from ..monitoring.power_watch import PowerWatch
from ..planning import Plans, overdue_days
from ..records.dated_ahead import follow_clock
from ..site import Site


@dataclass(frozen=True, eq=False)
class PlantWatch:
    board: AlarmBoard
    monitor: Monitor
    forecaster: Forecaster
    rises: RiseWatch
    plans: Plans


def watch_plant(site: Site) -> PlantWatch:
    last_ran_ms = int(site.journal.database.setting(LAST_WRITE_KEY) or site.now_ms())
    follow_clock(site, (site.now_ms() - last_ran_ms) / 1000)
    board = AlarmBoard(site, partial(announce, site))
    conditions = ConditionWatch(site, board, partial(overdue_days, site))

    def on_forecast(forecast: Forecast) -> None:
        conditions.judge(forecast)
        rises.judge(forecast.asset)
        monitor.catch_up(forecast.asset)
        conditions.end_failure(forecast.asset)

    power = PowerWatch(site.journal.ledger)
    forecaster = Forecaster(site, power, on_forecast, conditions.judge_failure)
    forecaster.notice_plant_changes()
    monitor = Monitor(site, board, forecaster.notice_backfill)
    rises = RiseWatch(site, board, forecaster.notice_backfill)
    return PlantWatch(board, monitor, forecaster, rises, Plans(site, forecaster))
