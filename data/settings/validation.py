"""Checking a YAML document against a schema, and saying in one plain message what is wrong."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from data.errors import InputError, suggestion
from data.settings.yaml_file import Document, Place

Schema = TypeVar("Schema", bound=BaseModel)
MOST_SHOWN = 5
WRONG_SHAPE = {
    "tuple_type": "a list",
    "dict_type": "a mapping such as {name: value}",
    "model_type": "a mapping",
    "string_type": "text",
}
NOT_A_NUMBER = {"float_parsing", "float_type", "int_type", "finite_number"}


def validate(schema: type[Schema], document: Document, data: Any, under: Place = ()) -> Schema:
    """Check `data`, which stands at `under` in the document."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        found = [(_place(problem, data), problem) for problem in error.errors()]
    # A value that may take several forms fails each of them. The deepest failure is in the form that was meant.
    found.sort(key=lambda pair: (pair[1]["type"] != "extra_forbidden", pair[1]["type"].endswith("_type")))
    messages: dict[Place, str] = {}
    for place, problem in found:
        if not any(len(other) > len(place) and other[: len(place)] == place for other, _ in found):
            messages.setdefault(place, f"{document.where((*under, *place))}: {_explain(schema, place, problem)}")
    raise InputError("\n".join(list(messages.values())[:MOST_SHOWN]))


def _place(problem: Any, data: Any) -> Place:
    """The error's location without the labels that pydantic adds for the members of a union."""
    place = []
    for part in problem["loc"]:
        in_list = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        if in_list or (isinstance(data, dict) and part in data):
            place.append(part)
            data = data[part]
    return (*place, problem["loc"][-1]) if problem["type"] == "missing" else tuple(place)


def _explain(schema: type[BaseModel], place: Place, problem: Any) -> str:
    kind, given = problem["type"], problem["input"]
    if kind == "extra_forbidden":
        return f"unknown key. {suggestion(str(place[-1]), _keys_beside(schema, place))}"
    if kind == "missing":
        return "is missing. Add it."
    if kind == "value_error":
        return f"{problem['ctx']['error']}."
    found = "it is empty" if given is None else f'it is "{given}"' if isinstance(given, str) else ""
    if kind in WRONG_SHAPE:
        wanted = f"should be {WRONG_SHAPE[kind]}"
    elif kind in NOT_A_NUMBER:
        wanted = "should be a plain number such as 1200 or 0.05"
    else:
        wanted = problem["msg"].removeprefix("Input ").split(", unable to")[0].replace("Tuple", "the list")
    return f"{wanted}, but {found}." if found else f"{wanted}."


def _keys_beside(schema: type[BaseModel], place: Place) -> list[str]:
    schemas = [schema]
    for part in place[:-1]:
        fields = [known.model_fields[part] for known in schemas if isinstance(part, str) and part in known.model_fields]
        schemas = [inner for field in fields for inner in _schemas_in(field.annotation)] or schemas
    return [key for known in schemas for key in known.model_fields]


def _schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _schemas_in(inner)
