"""Opening a committed dashboard, and what each of its panels then shows."""

import json
import os
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.grafana.sources import interpolated
from tests.paths import ROOT
from tests.servers import require
from wearwatch.dashboards.__main__ import FOLDER

SECONDS = {"h": 3600, "d": 86_400, "y": 365 * 86_400}


def boards_in(folder):
    return {f.stem: json.loads(f.read_text("utf-8")) for f in (FOLDER / folder).glob("*.json")}


def require_grafana_data():
    node = require("node")
    if not (ROOT / "node_modules/@grafana/data").is_dir():
        is_ci = os.environ.get("CI") == "true"
        (pytest.fail if is_ci else pytest.skip)(
            "@grafana/data is not installed; `make test-long` does it"
        )
    return node


@dataclass
class Shown:
    """A panel. `fields` and `stats` are as show.cjs gives them."""

    title: str
    kind: str
    fields: list
    stats: list
    faults: list

    def __getitem__(self, name):
        (found,) = (field for field in self.fields if field["name"] == name)
        return found

    @property
    def names(self):
        return [field["name"] for field in self.fields if field["name"] != "Time"]

    @property
    def rows(self):
        """A table's texts."""
        columns = [field["texts"] for field in self.fields]
        return [dict(zip(self.names, row, strict=True)) for row in zip(*columns, strict=True)]

    def problems(self, may_be_empty=()):
        """Whatever a viewer would take for broken."""
        found = list(self.faults)
        if any(not text or text != text.strip() for text in (self.title, *self.names)):
            found.append("a variable in the title, or a label in the legend, is empty")
        if not (self.stats if self.kind == "stat" else self.fields):
            found.append("no data")
        if self.kind == "table" and any(field["frame"] for field in self.fields):
            found.append("more than one table")
        if self.kind == "timeseries":
            firsts = {field["frame"]: field for field in reversed(self.fields)}
            found += [f"{f['name']} is no time" for f in firsts.values() if f["type"] != "time"]
        for field in self.fields:
            # Zero stands for no date.
            absent = (None, "", 0) if "time" in (field["unit"] or "").lower() else (None, "")
            if all(v in absent for v in field["values"]) and field["name"] not in may_be_empty:
                found.append(f"{field['name']} is empty")
        return [f"{self.title}: {problem}" for problem in found]


class Opened:
    """A dashboard with its variables as they are when it opens, but for those `wanted`."""

    def __init__(self, source, board, **wanted):
        self.source, self.board = source, board
        self.span_ms = [_moment_ms(board["time"][end]) for end in ("from", "to")]
        self.variables, self.offered = {}, {}
        for variable in board["templating"]["list"]:
            name = variable["name"]
            values = self.offered[name] = source.options(variable, self.variables, self.span_ms)
            first = wanted.get(name, variable["current"]["value"])
            if first == "$__all":
                self.variables[name] = variable.get("allValue") or f"({'|'.join(values)})"
            else:
                self.variables[name] = first if first in values else next(iter(values), "")

    def marks(self):
        listed = self.board["annotations"]["list"]
        return {a["name"]: self.source.marks(a, self.variables, self.span_ms) for a in listed}

    def answered(self, panel, source=None):
        """The panel, or each of its repeats, with the frames of its queries."""
        repeat = panel.get("repeat")
        for more in [{repeat: v} for v in self.offered[repeat] or [""]] if repeat else [{}]:
            variables = self.variables | more
            frames = (source or self.source).frames(panel["targets"], variables, self.span_ms)
            titled = panel | {"title": interpolated(panel["title"], variables)}
            yield {"panel": titled, "frames": list(frames)}

    def panels(self):
        return [entry for panel in self.board["panels"] for entry in self.answered(panel)]


def shown(groups):
    """For each list of answered panels, what they show by title. Node starts once."""
    entries = [entry for group in groups.values() for entry in group]
    argv = [require_grafana_data(), Path(__file__).with_name("show.cjs")]
    ran = subprocess.run(
        argv, input=json.dumps(entries), capture_output=True, text=True, timeout=300
    )
    assert ran.returncode == 0, ran.stderr
    results = iter(json.loads(ran.stdout))
    return {
        key: [Shown(e["panel"]["title"], e["panel"]["type"], **next(results)) for e in group]
        for key, group in groups.items()
    }


def titled(panels, title, kind=None):
    (found,) = (p for p in panels if p.title == title and kind in (None, p.kind))
    return found


def unnoticed_renames(source, boards):
    """Each stored name whose renaming would leave a dashboard that reads it looking as it did."""
    groups = {}
    for name, board in boards.items():
        opened = Opened(source, board)
        for panel in board["panels"]:
            for field in set().union(*map(source.names, panel["targets"])):
                renamed = type(source)(source.server, field)
                groups.setdefault((name, field), []).extend(opened.answered(panel, renamed))
    assert len(groups) > 10 * len(boards)
    return sorted(
        key
        for key, panels in shown(groups).items()
        if not any(panel.problems() for panel in panels)
    )


def _moment_ms(text):
    count, unit = re.fullmatch(r"now(?:([+-]\d+)(\w))?", text).groups()
    return int(time.time() + int(count or 0) * SECONDS.get(unit, 0)) * 1000
