"""Keeps the stored forecasts current."""

import hashlib
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from typing import NamedTuple, Protocol

from ...config.plant import Asset
from ...ingest.subscriber import MQTT_CHANNEL
from ...models.errors import DamagedStoreError, StoreError
from ...models.history import History
from ..records.dated_ahead import follow_clock
from ..site import Site
from .fleet_news import FleetNews
from .making import make_forecast
from .schema import Forecast, Headline, PastForecast
from .signals import signal_outlooks

# A round gives way after this long, so that a new inspection never queues behind a whole fleet.
_ROUND_S = 0.8
_RETRY_S = 60.0
# Back-filled telemetry comes in bursts; the forecast is made again once one has ended.
_BACKFILL_LULL_S = 10.0
# A clock set back by more would put the next forecasts off, and their dates were counted from it.
_LEAST_SET_BACK_S = 60.0
_NOT_PUBLISHED = {
    "level",
    "life_level",
    "band",
    "basis",
    "basis_in_words",
    "symbols",
    "caveats",
    "remaining_days_percentiles",
    "chance_by",
}


class PowerResiduals(Protocol):
    """What a forecast asks of the watch on expected power, which lies in a higher layer."""

    def residual(self, watched: Asset, history: History, revision: int) -> float | None:
        """The lasting excess over expected power, as a fraction; None while it cannot be told."""


class _Failure(NamedTuple):
    at_s: float
    revision: int
    error: Exception


class Forecaster:
    """`on_made` is given each new forecast, and each stored one once after a start.

    `on_failed` is given the asset, the error, and the last good forecast.
    """

    def __init__(
        self,
        site: Site,
        power: PowerResiduals,
        on_made: Callable[[Forecast], None],
        on_failed: Callable[[str, Exception, Forecast | None], None] = lambda *_: None,
    ) -> None:
        self._site = site
        self._store = site.journal.forecasts
        self._power = power
        self._on_made = on_made
        self._on_failed = on_failed
        self._clock = site.steady_clock()
        self._fleet_news = FleetNews(site)
        self._locks = {asset_id: threading.Lock() for asset_id in site.plant.assets}
        self._backfilled_at: dict[str, float] = {}
        self._failed: dict[str, _Failure] = {}
        # The service may have stopped between storing a forecast and raising its alarms.
        self._unjudged = dict.fromkeys(site.plant.assets)

    def notice_plant_changes(self) -> None:
        """Outdate the forecasts whose settings, or our own version, differ from the last run.

        So too those made later than now, by a clock that has since been set back.
        """
        plant, database = self._site.plant, self._site.journal.database
        config = plant.config
        common = repr(
            (
                version("wearwatch"),
                config.materials,
                config.simulated,
                config.units,
                config.timezone,
            )
        )
        with database.write():
            for asset in plant.assets.values():
                basis = hashlib.sha256((common + repr(asset.config)).encode()).hexdigest()[:16]
                if database.setting(f"forecast_basis/{asset.id}") != basis:
                    database.set_setting(f"forecast_basis/{asset.id}", basis)
                    self._store.expire(asset.id)
            for asset_id, headline in self._store.headlines().items():
                made_s = Headline.model_validate_json(headline).made.timestamp()
                if made_s > self._site.clock() + _LEAST_SET_BACK_S:
                    self._store.expire(asset_id)

    def notice_backfill(self, asset_id: str) -> None:
        self._backfilled_at[asset_id] = self._site.monotonic()

    def current(self, asset_id: str) -> Forecast:
        """The stored forecast, made again first if anything that it rests on has changed."""
        self._site.asset(asset_id)
        return self._current(asset_id, judged=False)

    def _current(self, asset_id: str, *, judged: bool) -> Forecast:
        with self._locks[asset_id]:
            revision = self._store.revision(asset_id)
            try:
                if self._backfilled_at.pop(asset_id, None) is not None:
                    self._store.revise_for_late_readings(asset_id)
                body = self._store.current(asset_id, self._fresh_since_ms())
                if body and not self._fleet_news.has_news(asset_id):
                    forecast = Forecast.model_validate_json(body)
                    if not (judged and asset_id in self._unjudged):
                        return forecast
                else:
                    self._unjudged[asset_id] = None
                    forecast = self._make(asset_id)
                self._on_made(forecast)
            except Exception as error:
                last_good = self.last_good(asset_id)
                # On a full disk the last forecast, which carries its date, beats none.
                passing = isinstance(error, StoreError) and not isinstance(error, DamagedStoreError)
                if passing and last_good:
                    return last_good
                self._failed[asset_id] = _Failure(self._site.monotonic(), revision, error)
                self._unjudged[asset_id] = None
                self._on_failed(asset_id, error, last_good)
                raise
            self._failed.pop(asset_id, None)
            self._unjudged.pop(asset_id, None)
            return forecast

    def last_good(self, asset_id: str) -> Forecast | None:
        """The stored forecast, whatever has changed since."""
        body = self._store.latest(asset_id)
        return Forecast.model_validate_json(body) if body else None

    def failure(self, asset_id: str) -> Exception | None:
        """Why the last attempt at the asset's forecast failed, if it did."""
        failed = self._failed.get(asset_id)
        return failed.error if failed else None

    def latest(self, asset_id: str) -> Forecast:
        """Like `current`, but content with one that is merely old: for views of the whole fleet."""
        body = None if self._fleet_news.is_pressing(asset_id) else self._store.current(asset_id, 1)
        return Forecast.model_validate_json(body) if body else self.current(asset_id)

    def refresh(self, asset_id: str) -> None:
        """Bring a forecast and its alarms up to date. If it fails, that is an alarm too."""
        with suppress(Exception):
            self._current(asset_id, judged=True)

    def refresh_outdated(self) -> None:
        """One round of the scheduled job. An asset that fails does not hold up the others."""
        if step_s := self._clock.follow():
            follow_clock(self._site, step_s)
        if step_s < -_LEAST_SET_BACK_S:
            with self._site.journal.database.write():
                for asset_id in self._locks:
                    self._store.expire(asset_id)
        began, now_s = time.monotonic(), self._site.monotonic()
        backfilled = self._backfilled_at.copy()
        due = self._store.outdated(self._fresh_since_ms())
        due += self._fleet_news.waiting()
        due += [name for name, at in backfilled.items() if now_s - at > _BACKFILL_LULL_S]
        for asset_id in dict.fromkeys([*due, *self._failed.copy(), *self._unjudged.copy()]):
            if asset_id in self._locks and not self._failed_just_now(asset_id, now_s):
                self.refresh(asset_id)
                if time.monotonic() - began > _ROUND_S:
                    break
        for asset_id, (*_, failure) in self._failed.copy().items():
            raise RuntimeError(f"no forecast for {asset_id}: {failure}") from failure

    def _failed_just_now(self, asset_id: str, now_s: float) -> bool:
        """A new record ends the wait: it may mend the forecast, or be an alarm itself."""
        failed = self._failed.get(asset_id)
        return (
            failed is not None
            and now_s - failed.at_s < _RETRY_S
            and failed.revision == self._store.revision(asset_id)
        )

    def _fresh_since_ms(self) -> int:
        return self._site.now_ms() - int(self._site.plant.config.service.forecast_every * 1000)

    def _make(self, asset_id: str) -> Forecast:
        site, revision = self._site, self._store.revision(asset_id)
        fleet_state = site.fleets.state(asset_id)
        asset, history = site.asset(asset_id), site.history(asset_id)
        forecast = make_forecast(
            asset,
            history,
            simulated=site.plant.config.simulated,
            residual=self._power.residual(asset, history, revision),
            units=site.plant.config.units,
        )
        forecast.signals = signal_outlooks(site, asset)
        now_ms = site.now_ms()
        texts = {
            "headline": Headline.of(forecast).model_dump_json(),
            "body": forecast.model_dump_json(),
            "brief": PastForecast.of(forecast).model_dump_json(),
        }
        message = forecast.model_dump_json(
            exclude={
                "assumptions": True,
                "first": _NOT_PUBLISHED,
                "first_of_all": _NOT_PUBLISHED,
                "first_by_mechanism": {"__all__": _NOT_PUBLISHED},
                "components": {"__all__": _NOT_PUBLISHED},
            }
        )
        with site.journal.database.write():
            self._store.save(asset_id, revision, now_ms, **texts)
            self._fleet_news.made_with(asset_id, fleet_state)
            topic = f"wearwatch/{asset_id}/forecast"
            site.journal.outbox.put(MQTT_CHANNEL, topic, message, now_ms, supersede=True)
        return forecast
