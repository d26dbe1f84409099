"""Checking a YAML document against a schema, and saying in one plain message what is wrong."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from data.errors import InputError, suggestion
from data.settings.yaml_file import Document, Place

Schema = TypeVar("Schema", bound=BaseModel)
MAX_PROBLEMS_SHOWN = 5
# What a value should have been, by the type of pydantic's error.
EXPECTED_SHAPE = {
    "tuple_type": "a list",
    "dict_type": "a mapping such as {name: value}",
    "model_type": "a mapping",
    "string_type": "text",
}
NOT_A_NUMBER = {"float_parsing", "float_type", "int_type", "finite_number"}


def validate(schema: type[Schema], document: Document, data: Any, under: Place = ()) -> Schema:
    """Read `data` as the schema, or raise an InputError with a line for each problem.

    `under` is where the data stands in the document.
    """
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        problems = sorted(error.errors(), key=_reporting_order)
    places = [_place_of(problem, data) for problem in problems]
    messages: dict[Place, str] = {}
    for place, problem in zip(places, problems, strict=True):
        # A value that may take several forms fails each of them. The deepest failure is in the form that was meant.
        if any(_is_below(other, place) for other in places):
            continue
        where = document.where((*under, *place))
        messages.setdefault(place, f"{where}: {_explain(schema, place, problem)}")
    raise InputError("\n".join(list(messages.values())[:MAX_PROBLEMS_SHOWN]))


def _reporting_order(problem: Any) -> tuple[bool, bool]:
    """A sort key that puts unknown keys first, and values of the wrong type last."""
    kind = problem["type"]
    return kind != "extra_forbidden", kind.endswith("_type")


def _is_below(inner: Place, outer: Place) -> bool:
    return len(inner) > len(outer) and inner[: len(outer)] == outer


def _place_of(problem: Any, data: Any) -> Place:
    """The problem's location without the labels that pydantic adds for the members of a union."""
    place = []
    for part in problem["loc"]:
        in_list = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        in_mapping = isinstance(data, dict) and part in data
        if in_list or in_mapping:
            place.append(part)
            data = data[part]
    if problem["type"] == "missing":
        place.append(problem["loc"][-1])
    return tuple(place)


def _explain(schema: type[BaseModel], place: Place, problem: Any) -> str:
    """One of pydantic's errors, in words for the person who wrote the file."""
    kind = problem["type"]
    if kind == "extra_forbidden":
        return f"unknown key. {suggestion(str(place[-1]), _keys_allowed_at(schema, place))}"
    if kind == "missing":
        return "is missing. Add it."
    if kind == "value_error":
        message = str(problem["ctx"]["error"])
        return message if message.endswith((".", "?")) else f"{message}."

    if kind in EXPECTED_SHAPE:
        requirement = f"should be {EXPECTED_SHAPE[kind]}"
    elif kind in NOT_A_NUMBER:
        requirement = "should be a plain number such as 1200 or 0.05"
    else:
        requirement = problem["msg"].removeprefix("Input ").split(", unable to")[0].replace("Tuple", "the list")

    value = problem["input"]
    if value is None:
        return f"{requirement}, but it is empty."
    if isinstance(value, str):
        return f'{requirement}, but it is "{value}".'
    return f"{requirement}."


def _keys_allowed_at(schema: type[BaseModel], place: Place) -> list[str]:
    """The keys that could stand where the last key of `place` does."""
    schemas = [schema]
    for part in place[:-1]:
        inner_schemas: list[type[BaseModel]] = []
        for outer in schemas:
            if isinstance(part, str) and part in outer.model_fields:
                inner_schemas.extend(_schemas_in(outer.model_fields[part].annotation))
        # A position in a list, or a name that the user chose, leads to no further schema.
        if inner_schemas:
            schemas = inner_schemas
    return [key for section in schemas for key in section.model_fields]


def _schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Every pydantic model in a type annotation, however deep in unions and containers."""
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _schemas_in(inner)
