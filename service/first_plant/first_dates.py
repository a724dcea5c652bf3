"""Each new asset's first date, as lines of text."""

from collections.abc import Iterator
from itertools import islice

from ...models.limit_dates import LimitWords
from ..forecast import make_forecast
from ..site import Site

# Each takes a fraction of a second.
MOST_FORECAST = 20


def first_dates(site: Site) -> Iterator[str]:
    yield "First to reach its limit:"
    for asset in islice(site.plant.assets.values(), MOST_FORECAST):
        forecast = make_forecast(asset, site.history(asset.id))
        assert forecast.first
        part = next(part for part in forecast.components if part.id == forecast.first.id)
        if part.rests_on == "too-few-readings":
            yield f"  {asset.id}: no date until it is measured again"
            continue
        words = LimitWords.of(forecast.first.due, forecast.made, site.plant.zone)
        assumed = "".join(f"; {each}" for each in part.assumes)
        yield f"  {asset.id}: {part.position}, {words}{assumed}"
    if (others := len(site.plant.assets) - MOST_FORECAST) > 0:
        yield f"  and {others} more, on the pages"
