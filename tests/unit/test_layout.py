"""Imports point one way, and the layers keep to their jobs."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LAYERS = ["models", "config", "store", "ingest", "service", "dashboards"]
IMPURE = {"os", "sys", "time", "pathlib", "io", "socket", "sqlite3", "logging", "random"}


def imports(path):
    package = ["wearwatch", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            yield from ([*base, *module, alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    upward = [
        f"{path.name} imports {'.'.join(name)}"
        for path in (ROOT / layer).rglob("*.py")
        for name in imports(path)
        if name[0] == "wearwatch" and name[1] not in allowed
    ]
    assert upward == []


def test_models_have_no_io_and_no_clock():
    used = {name[0] for path in (ROOT / "models").rglob("*.py") for name in imports(path)}
    assert not used & IMPURE


def test_only_the_command_line_reads_the_environment():
    sources = [path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")]
    readers = {path.parent.name for path in sources if "os.environ" in path.read_text("utf-8")}
    assert readers == {"cli"}


def test_help_loads_nothing_heavy():
    script = "import sys, wearwatch.service.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "pydantic", "fastapi", "pint", "scipy", "sklearn"} & set(loaded)
