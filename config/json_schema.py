"""The plant file as a JSON Schema, for editors to complete keys and mark misspelt ones.

It is looser than the loader: it does not know units, or what a template gives.
`wearwatch check` has the last word.
"""

import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema

from .machines import MACHINE_TYPES
from .plant import PlantSection

FILE_NAME = "plant.schema.json"
Json = dict[str, Any]


class _AsWritten(GenerateJsonSchema):
    """Of the text that people write, where pydantic would describe the values that we hold."""

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        found = super().default_schema(schema)
        # A quantity's default is held in SI, without its unit.
        is_quantity = "examples" in json.dumps({**found, "default": None})
        if is_quantity or not isinstance(found.get("default"), bool | str | int | float):
            found.pop("default", None)
        return found

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        # YAML reads the position 1 as a number, which the loader takes for its text.
        return {**super().str_schema(schema), "type": ["string", "number"]}

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        found = super().function_before_schema(schema)
        if found.get("type") != "array":
            return found
        # A list is prepared before it is checked only so that one entry may stand without brackets.
        return {"anyOf": [found["items"], found]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def plant_schema() -> Json:
    models: list[type[BaseModel]] = [PlantSection, *MACHINE_TYPES.values()]
    refs, whole = models_json_schema(
        [(model, "validation") for model in models], schema_generator=_AsWritten
    )
    sections: Json = whole["$defs"]
    plant = sections.pop(PlantSection.__name__)
    # A template may give any key, so none is required; and `key: null` takes one away again.
    for section in sections.values():
        section.pop("required", None)
    types = {name: refs[model, "validation"] for name, model in MACHINE_TYPES.items()}
    keys = {key: True for model in MACHINE_TYPES.values() for key in model.model_fields}
    by_type = [
        {"if": {"properties": {"type": {"const": name}}, "required": ["type"]}, "then": ref}
        for name, ref in types.items()
    ]
    sections["Asset"] = {
        "type": "object",
        "properties": keys | {"type": {"enum": list(types)}},
        "additionalProperties": False,
        "allOf": by_type,
        "anyOf": [{"required": ["type"]}, {"required": ["like"]}],
    }
    sections["Template"] = {k: v for k, v in sections["Asset"].items() if k != "anyOf"}
    sections["Template"]["description"] = "Keys shared by the assets that are `like` it."
    sections["Asset"]["description"] = "One machine. Its `type`, or its template's, sets its keys."
    sections["Asset"]["required"] = ["id"]
    plant["properties"]["assets"]["items"] = {"$ref": "#/$defs/Asset"}
    plant["properties"]["templates"] = {
        "type": "object",
        "additionalProperties": {"$ref": "#/$defs/Template"},
    }
    return {
        "$schema": GenerateJsonSchema.schema_dialect,
        **plant,
        "title": "wearwatch plant file",
        "description": "One site. `wearwatch check` also checks units and values.",
        "$defs": sections,
    }


def schema_text() -> str:
    return json.dumps(plant_schema(), indent=1, sort_keys=True) + "\n"
