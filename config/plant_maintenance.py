"""The plant's own `maintenance` section: what its assets share, and who is told of the work."""

from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, model_validator

from ..models.errors import InputError
from .planning import HourlyCost, Name, SpareSection, WindowSection
from .section import ONE_OR_A_LIST, Identifier, Section

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


class _ForAssets(Section):
    """`assets` holds ids, or patterns such as `mixer-*`."""

    assets: Annotated[tuple[Name, ...], Field(min_length=1), ONE_OR_A_LIST] = ("*",)

    def serves(self, asset_id: str) -> bool:
        return any(fnmatchcase(asset_id, pattern) for pattern in self.assets)

    def served(self, asset_ids: Collection[str], place: str) -> list[str]:
        """Each pattern must fit an asset; `place` names the entry in the error."""
        for pattern in self.assets:
            if not any(fnmatchcase(asset_id, pattern) for asset_id in asset_ids):
                raise InputError(f"{pattern} fits no asset", f"{place}.assets")
        return [asset_id for asset_id in asset_ids if self.serves(asset_id)]


class SiteWindowSection(WindowSection, _ForAssets):
    """An outage of the whole site, or of some of its assets."""


class SharedSpareSection(SpareSection, _ForAssets):
    """One stock for several assets."""


def is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


class WebhookSection(Section):
    """Where work orders are posted. A token is sent as `Authorization: Bearer`."""

    url: SecretStr | None = None
    url_file: str | None = None
    token: SecretStr | None = None
    token_file: str | None = None
    ca_file: str | None = None

    @model_validator(mode="after")
    def _has_one_url(self) -> Self:
        if (self.url is None) == (self.url_file is None):
            raise ValueError("give either url or url_file")
        if self.url is not None and not is_web_address(self.url.get_secret_value()):
            raise ValueError("write the url as https://HOST/PATH or http://HOST/PATH")
        return self


class SummarySection(Section):
    """Without `routes`, it goes to those that take every warning."""

    enabled: bool = True
    day: Weekday = "monday"
    hour: Annotated[int, Field(ge=0, le=23)] = 7
    routes: tuple[Identifier, ...] = ()


class PlantMaintenanceSection(Section):
    """Windows and spares that assets share, the cost of downtime, and where work is reported."""

    windows: tuple[SiteWindowSection, ...] = ()
    spares: tuple[SharedSpareSection, ...] = ()
    downtime_cost_per_hour: HourlyCost | None = None
    currency: Annotated[str, Field(max_length=10)] = ""
    webhook: WebhookSection | None = None
    weekly_summary: SummarySection = SummarySection()

    def spares_for(self, asset_id: str) -> list[SharedSpareSection]:
        return [spare for spare in self.spares if spare.serves(asset_id)]

    def check_names(
        self, positions_by_asset: Mapping[str, Collection[str]], routes: Collection[str]
    ) -> None:
        """A misspelt name would otherwise leave a machine without its window or its spare."""
        for index, window in enumerate(self.windows):
            window.served(positions_by_asset, f"windows[{index}]")
        for index, spare in enumerate(self.spares):
            place = f"spares[{index}]"
            if any(spare.name == other.name for other in self.spares[:index]):
                raise InputError(f"{spare.name} is used twice", f"{place}.name")
            served = spare.served(positions_by_asset, place)
            positions = {position for asset in served for position in positions_by_asset[asset]}
            for pattern in spare.positions:
                if not any(fnmatchcase(position, pattern) for position in positions):
                    reason = f"{pattern} fits no position of these assets"
                    raise InputError(reason, f"{place}.positions")
        if unknown := [name for name in self.weekly_summary.routes if name not in routes]:
            reason = f"there is no route {unknown[0]} under alarming.notify"
            raise InputError(reason, "weekly_summary.routes")
