"""The example's assets with keys changed, and histories for them, without a store."""

from functools import cache
from importlib.resources import files

import numpy as np
import yaml

from wearwatch.config.loader import parse_plant
from wearwatch.models.history import DAY_S, YEAR_S, History, Inspection
from wearwatch.models.machine import Loads
from wearwatch.models.usage import Usage

NOW_S = 1_800_000_000.0
EXAMPLE_TEXT = files("wearwatch.config").joinpath("example.yaml").read_text(encoding="utf-8")
_WRITTEN = {asset["id"]: asset for asset in yaml.safe_load(EXAMPLE_TEXT)["assets"]}
ASSET_IDS = list(_WRITTEN)


@cache
def example():
    return parse_plant(EXAMPLE_TEXT)


def plant_with(asset_id, materials=None, **keys):
    """A plant of one example asset; a key set to None is left out."""
    written = {**_WRITTEN[asset_id], "assumed": [], **keys}
    written = {key: value for key, value in written.items() if value is not None}
    return parse_plant(yaml.safe_dump({"materials": materials or {}, "assets": [written]}))


def asset_with(asset_id, materials=None, **keys):
    return plant_with(asset_id, materials, **keys).asset(asset_id)


def design_loads(asset, **measured):
    drive = asset.machine.drive
    return Loads(drive.design_torque_nm, drive.design_speed_rad_s)._replace(**measured)


def at_design(asset, **measured):
    return asset.machine.published(design_loads(asset, **measured))


def history_of(asset, years=0.0, inspections=(), replacements=(), day=None, known=True):
    """In service for `years`. With `day`, telemetry shows every day like that; else none."""

    def ledger(start_s, end_s):
        days = (min(end_s, NOW_S) - max(start_s, NOW_S - years * YEAR_S)) / DAY_S
        if day is None or days <= 0:
            return Usage()
        return Usage(DAY_S, 0.0, day.points, day.cycles, day.stops).scaled(days)

    design_day = asset.config.duty.day(asset.machine.drive)
    records = (tuple(inspections), tuple(replacements))
    return History(NOW_S, NOW_S - years * YEAR_S, known, *records, ledger, design_day)


def steady_day(asset, **measured):
    """Twenty-four hours at the design point, with no start."""
    loads = design_loads(asset, **measured)
    return Usage(points=np.array([[DAY_S, loads.speed_rad_s, loads.torque_nm, *loads[2:5]]]))


def inspection(position, measure, mm, years_ago=0.0, none_found=False):
    low_m = 0.0 if none_found else mm / 1e3
    return Inspection(NOW_S - years_ago * YEAR_S, position, measure, low_m, mm / 1e3, none_found)


def outlooks(asset, history):
    return {o.part: o for m in asset.machine.mechanisms for o in m.outlooks(history, history.duty)}


def median_days(asset, history, part):
    return float(np.median(outlooks(asset, history)[part].remaining_days))
