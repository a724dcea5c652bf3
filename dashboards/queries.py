"""The InfluxQL that several panels share. docs/history.md describes the measurements."""

from collections.abc import Iterable

SITE = '"site" =~ /^$site$/'
ASSET = f'{SITE} AND "asset" =~ /^$asset$/'


def _listed(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def tag_values(measurement: str, tag: str, where: str = "") -> str:
    return f'SHOW TAG VALUES FROM "{measurement}" WITH KEY = "{tag}"' + (
        where and f" WHERE {where}"
    )


def over_time(selected: str, *tags: str) -> str:
    """Readings in buckets. An empty bucket is null: as zero it would look like a stop."""
    groups = ", ".join(["time($__interval)", *(f'"{tag}"' for tag in tags)])
    chosen = f'FROM "readings" WHERE {ASSET} AND $timeFilter'
    return f"SELECT {selected} {chosen} GROUP BY {groups} fill(null)"


def just_now(field: str) -> str:
    """Nothing for a silent asset, whose last value would pass for a present one."""
    return f'SELECT last("{field}") FROM "readings" WHERE {ASSET} AND time > now() - 6m'


def standing(
    measurement: str,
    columns: Iterable[str],
    tags: Iterable[str],
    where: str = ASSET,
    flag: str = "current",
) -> str:
    """The last point of each series, whatever the time range, unless it says that it has ended."""
    groups = list(tags)
    fields, by = _listed(name for name in columns if name not in groups), _listed(groups)
    last = f'SELECT last("{flag}") AS "{flag}", {fields} FROM "{measurement}" WHERE {where}'
    return f'SELECT {fields} FROM ({last} GROUP BY {by}) WHERE "{flag}" = 1 GROUP BY {by}'
