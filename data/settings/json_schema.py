"""A JSON Schema of `cadre.yaml`, with which an editor completes and checks it.

It is generated from the settings' classes. Pydantic describes a value as it is once read, so the shorter ways in which one may be
written are added here.
"""

import json
from functools import cache
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from data.settings import Settings

FILE_NAME = "cadre.schema.json"
EDITORS_HINT = f"# yaml-language-server: $schema={FILE_NAME}"
# The other form in which a value may be written, by the name of the validator that converts it. Renaming one of those
# validators, or the two that `function_before_schema` names, means renaming it here too.
OTHER_FORMS = {
    "_year_as_its_last_day": {"type": "integer"},
    "_flag_as_share": {"type": "boolean"},
    "_hours_as_weights": {"type": "object"},
    "_grades_as_mapping": {"type": ["array", "object", "string"]},
}


class AsWrittenSchema(GenerateJsonSchema):
    """Describes each setting as it may be written in the file, rather than as it is once read."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        """A value that a validator converts may be written in either form."""
        as_read = super().function_before_schema(schema)
        validator = schema["function"]["function"].__name__
        if validator == "one_or_many":
            return {"anyOf": [as_read, as_read.get("items", {})]}
        if validator == "_number_as_ratio":  # a whole section, whose keys must stay at the top of its schema
            return as_read | {"type": ["object", "number"]}
        if validator in OTHER_FORMS:
            return {"anyOf": [as_read, OTHER_FORMS[validator]]}
        return as_read

    def default_schema(self, schema: Any) -> dict[str, Any]:
        """A key that is left empty takes its default."""
        return {"anyOf": [self.generate_inner(schema["schema"]), {"type": "null"}]}

    def str_schema(self, schema: Any) -> dict[str, Any]:
        """A number is taken as text where text is wanted, as for a grade called 7."""
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


@cache
def settings_schema() -> str:
    """The text of `cadre.schema.json`."""
    schema = Settings.model_json_schema(schema_generator=AsWrittenSchema)
    schema["properties"]["families"] = {"type": ["object", "null"]}  # each ladder is written as `grades` is
    del schema["$defs"]["Staffing"]["required"]  # a family inherits those keys
    return json.dumps({"$schema": AsWrittenSchema.schema_dialect} | schema, indent=1) + "\n"
