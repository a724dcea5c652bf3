import re
from importlib.resources import files

import pytest
from jsonschema import Draft202012Validator

from tests.paths import ROOT
from wearwatch.config.document import Document
from wearwatch.config.json_schema import FILE_NAME, plant_schema, schema_text
from wearwatch.config.loader import parse_plant
from wearwatch.models.errors import PlantFileError

OWN = """
templates:
  fan:
    type: machine
    drive: {rated_power: 90 kW, speed: 980 rpm}
    signals: {bearing_c: {unit: degC, baseline: 7 day, limit: 200 degF, range: [-40, 200]}}
    parts: {blades: {wears: thickness, positions: [1, 2], new: 9 mm, limit: 4 mm}}
assets:
  - {id: 1, like: fan, in_service: 2025-01-06, drive: {speed: 740 rpm}}
  - {id: fan-2, like: fan, parts: {blades: null}}
"""


@pytest.fixture(scope="module")
def validator():
    Draft202012Validator.check_schema(plant_schema())
    return Draft202012Validator(plant_schema())


def faults(validator, text):
    return [error.message for error in validator.iter_errors(Document(text, "plant.yaml").data)]


def test_the_shipped_schema_is_current():
    shipped = files("wearwatch.config").joinpath(FILE_NAME).read_text()
    assert shipped == schema_text(), f"run: wearwatch schema > config/{FILE_NAME}"


def test_every_section_says_what_it_is():
    sections = plant_schema()["$defs"]
    assert [name for name, section in sections.items() if not section.get("description")] == []


def test_what_the_loader_takes_is_valid(validator):
    texts = [OWN, files("wearwatch.config").joinpath("example.yaml").read_text()]
    texts += [path.read_text() for path in ROOT.glob("tests/releases/*/plant.yaml")]
    for page in ROOT.glob("docs/*.md"):
        for block in re.findall(r"```yaml\n(.*?)```", page.read_text(), re.DOTALL):
            try:
                parse_plant(block)
            except PlantFileError:
                continue  # An excerpt.
            texts.append(block)
    for text in texts:
        assert not faults(validator, text)


SOURCE = """
sources:
  - {topic: plc, format: json, asset: fan-2, quality: q, good_quality: %s,
     map: [{tag: kw, signal: power_kw}]}
"""


@pytest.mark.parametrize(
    "more",
    [
        "  - {id: fan-3, like: fan, was: old-fan, positions_was: {'1': left}}",
        "maintenance: {spares: [{name: Blade, assets: '*', positions: '*', lead_time: 8 week}]}",
        *(SOURCE % codes for codes in ("3", "Good", "true", "[true, 192]")),
    ],
)
def test_one_entry_may_stand_for_a_list_as_in_the_loader(validator, more):
    parse_plant(OWN + more)
    assert not faults(validator, OWN + more)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("baseline:", "basline:"), ("type: machine", "type: fan"), ("in_service:", "since:"),
        ("90 kW", "90"), ("assets:", "asets:"), ("id: 1, like: fan", "id: 1"),
        ("wears: thickness", "wears: thin"),
    ],
)  # fmt: skip
def test_a_slip_is_marked(validator, right, wrong):
    assert faults(validator, OWN.replace(right, wrong))
