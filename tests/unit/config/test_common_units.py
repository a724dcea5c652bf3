"""The table that spares a start the loading of pint."""

import subprocess
import sys

import pint
import pytest

from tests.paths import ROOT
from wearwatch.config.common_units import FACTORS_TO_SI


def test_every_factor_is_pints():
    registry = pint.UnitRegistry()
    for si_unit, factors in FACTORS_TO_SI.items():
        expected = {unit: registry.Quantity(1.0, unit).to(si_unit).magnitude for unit in factors}
        assert factors == pytest.approx(expected, rel=1e-15, abs=0)


def test_the_example_plant_is_read_without_pint():
    script = (
        "import sys; from wearwatch.config.loader import load_plant;"
        "load_plant(sys.argv[1]); print(*sys.modules)"
    )
    argv = [sys.executable, "-c", script, ROOT / "config/example.yaml"]
    assert "pint" not in subprocess.check_output(argv, text=True).split()
