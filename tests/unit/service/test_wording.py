"""Every figure, plant-file key and law has words, in the plant's units."""

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from tests.own_machines import PUMP, changed
from tests.plain_words import hard_words
from tests.running import example_plant
from wearwatch.config.units import parse_quantity
from wearwatch.service.display import restated, shown, significant
from wearwatch.service.forecast import make_forecast
from wearwatch.service.forecast.schema import Note
from wearwatch.service.what_if.form import what_if_inputs
from wearwatch.service.wiring import open_site
from wearwatch.service.wording.figures import figure_words

PARTS = {
    "weld": {"type": "crack", "limit": "30 mm", "stress_range": "40 MPa", "wet": True},
    "bearing": {"type": "bearing", "rating": "280 kN", "load": "22 kN"},
    "main-shaft": {
        "type": "shaft",
        "diameter": "90 mm",
        "radial_load": "8 kN",
        "load_arm": "0.3 m",
    },
}
ASSETS = ["mixer-1", "rbc-1", "rbc-2", "drum-1", "shaft-1", "pump-1"]


@pytest.fixture(scope="module", params=["metric", "us"])
def site(request, tmp_path_factory):
    plant = example_plant() | {"units": request.param}
    plant["assets"].append(changed(PUMP, age_days=None, **PARTS))
    folder = tmp_path_factory.mktemp(request.param)
    (folder / "plant.yaml").write_text(yaml.safe_dump(plant))
    with open_site(folder / "plant.yaml", folder / "data") as opened:
        yield opened


def faults_in(site, *texts):
    prose = "\n".join("".join(text.split("`")[::2]) for text in texts)
    return hard_words(prose, site.plant.config.units)


@pytest.mark.parametrize("asset_id", ASSETS)
def test_each_figure_is_explained(site, asset_id):
    words = figure_words(site.asset(asset_id), site.plant.config.units).values()
    assert words and all(each.meaning and each.symbols for each in words)
    assert faults_in(site, *(text for each in words for text in (each.meaning, *each.inputs))) == []


@pytest.mark.parametrize("asset_id", ASSETS)
def test_each_forecast_is_said_without_a_formula(site, asset_id):
    asset, units = site.asset(asset_id), site.plant.config.units
    forecast = make_forecast(asset, site.history(asset_id), units=units)
    notes = [
        *forecast.assumptions,
        *(Note.of(c, units) for c in asset.config.maintenance.assumptions()),
    ]
    for part in forecast.components:
        assert bool(part.basis) == bool(part.basis_in_words) == bool(part.symbols)
        assert faults_in(site, *part.basis_in_words) == []
        notes += part.caveats
    assert faults_in(site, *(note.words or note.text for note in notes)) == []


@pytest.mark.parametrize("asset_id", ASSETS)
def test_a_what_if_s_fields_are_explained_and_take_what_they_show(site, asset_id):
    form = what_if_inputs(site.plant, site.asset(asset_id))
    fields = [*form.inputs, *form.changes]
    assert [field.key for field in fields if not field.hint] == []
    assert len({field.label for field in fields}) == len(fields)
    assert faults_in(site, *(f"{f.label}: {f.today_text or ''}. {f.hint}" for f in fields)) == []
    for field in form.changes:
        if field.plant_unit and field.today is not None:
            assert field.today_text.endswith(f" {field.plant_unit}")
            amount, unit = field.today.split(" ")
            typed = parse_quantity(field.today_text.replace(",", ""), unit, "")
            assert typed == pytest.approx(float(amount), rel=0.005)


def test_the_fatigue_formula_is_in_the_unit_of_its_amplitudes(site):
    units = site.plant.config.units
    forecast = make_forecast(site.asset("mixer-1"), site.history("mixer-1"), units=units)
    formula, amplitudes = next(c.basis for c in forecast.components if c.mechanism == "fatigue")
    unit = {"metric": "MPa", "us": "psi"}[units]
    assert f"{unit} / amplitude" in formula and amplitudes.endswith(unit)


def test_a_key_that_is_left_out_still_has_its_unit(site):
    changes = what_if_inputs(site.plant, site.asset("rbc-1")).changes
    (limit,) = (field for field in changes if field.key == "crack.limit_size")
    assert (limit.today, limit.plant_unit) == (
        None,
        "in" if site.plant.config.units == "us" else "mm",
    )


@pytest.mark.parametrize(
    ("value", "unit", "in_us_units"),
    [
        (0.90718474, "t", "1 short tons"),
        (3.785411784, "m3", "1,000 gal"),
        (-40, "degC", "-40 °F"),
        (25.4, "mm/s", "1 in/s"),
        (1.01325, "bar", "14.7 psi"),
        (50, "Hz", "50 Hz"),
    ],
)
def test_us_units_agree_with_their_definitions(value, unit, in_us_units):
    assert shown(value, unit, "us") == in_us_units


def test_a_name_or_another_unit_is_not_taken_for_a_quantity():
    text = "east-4 m1 ran 3 times, for 2 min and 5 million turns, at 2 m/min"
    assert restated(text, "us") == text


@given(st.floats(1e-6, 1e12))
def test_three_digits_are_within_half_a_percent(value):
    assert float(significant(value).replace(",", "")) == pytest.approx(value, rel=0.005)


@pytest.mark.parametrize(
    "text",
    [
        "gap₀ + A·U^B",
        "σ_ref·F/F_ref",
        "today 0.5412",
        "on 2027-03-07",
        "Mar 7, 2027",
        "power_kw",
        "9 mm",
    ],
)
def test_the_guard_finds_what_it_is_there_for(text):
    assert hard_words(text, "us")
