"""Reading YAML with every scalar kept as text, and with the line of every key.

YAML's own typing turns the grade 007 into 7 and the department NO into false. Here the schema decides each type.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import yaml

from data import limits
from data.errors import InputError
from data.inputs.reading.encoding import decode

# A path of keys and list positions from the top of a document, such as ("plans", "grades", "vacancies", 0).
Place: TypeAlias = tuple[str | int, ...]
NULL_SPELLINGS = {"", "~", "null", "Null", "NULL"}
# Word processors and web pages slip these in where a plain space or quote was typed.
LOOKALIKES = str.maketrans({"\u00a0": " ", "\u200b": "", "\ufeff": "", "\x1a": "", "\u2212": "-"})


@dataclass(frozen=True)
class Document:
    """A parsed YAML file."""

    name: str  # what messages call the file
    data: Any
    lines: dict[Place, int]  # the line of each key and list item, counted from 1

    def where(self, place: Place) -> str:
        """The opening of an error message about a place, such as "cadre.yaml, line 4, plans.grades.horizon"."""
        line = self._nearest_line(place)
        steps = [f"[{part}]" if isinstance(part, int) else f".{part}" for part in place]
        key = "".join(steps).lstrip(".")
        parts = [self.name, f"line {line}" if line else "", key]
        return ", ".join(part for part in parts if part)

    def _nearest_line(self, place: Place) -> int | None:
        """The line of a place or, if the file does not have it, of the nearest key that would enclose it."""
        while place:
            if place in self.lines:
                return self.lines[place]
            place = place[:-1]
        return None


def read_yaml(path: Path, name: str | None = None) -> Document:
    """Read a file that holds one YAML mapping. Messages call it `name`, or else by its path."""
    name = name or str(path)
    try:
        if path.stat().st_size > limits.YAML_BYTES:
            raise InputError(f"{name}: larger than the limit of {limits.YAML_BYTES // 2**20} MB. Is it the right file?")
        return parse_yaml(path.read_bytes(), name)
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check the path.") from None


def parse_yaml(content: bytes, name: str) -> Document:
    """Parse the bytes of a file that holds one YAML mapping."""
    text = decode(content).translate(LOOKALIKES)
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # the C parser, if PyYAML was built with it
    builder = _ValueBuilder(name, yaml.parse(text, Loader=loader))
    try:
        documents = [value for value in builder.documents() if value is not None]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{name}, line {mark.line + 1}" if mark else name
        raise InputError(
            f"{where}: not valid YAML ({getattr(error, 'problem', 'it holds control characters')}).\n"
            "Indent with spaces, close every bracket, and put quotes around text that holds : # * or a comma."
        ) from None
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise InputError(f'{name}: should hold one set of "key: value" lines. See docs/settings.md for the format.')
    return Document(name, documents[0], builder.lines)


class _ValueBuilder:
    """Builds dicts, lists and strings from the parser's events, noting each key's line and enforcing the limits on size."""

    def __init__(self, name: str, events: Iterator[yaml.Event]) -> None:
        self.name = name
        self.events = events
        self.value_count = 0  # an alias counts as all the values that it stands for
        self.lines: dict[Place, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}  # each anchor's value, and the count of the values in it

    def documents(self) -> Iterator[Any]:
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                yield self._read_value(next(self.events), ())

    def _read_value(self, event: Any, place: Place) -> Any:
        """The value that starts with an event. The events of anything inside it are consumed."""
        count_before = self.value_count
        self.value_count += 1
        if isinstance(event, yaml.AliasEvent):
            value = self._read_alias(event)
        elif isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in NULL_SPELLINGS  # in quotes, "null" is text
            value = None if is_null else event.value.strip()
        elif len(place) >= limits.YAML_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {limits.YAML_DEPTH} levels. Check the brackets.")
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._read_list(place)
        else:
            value = self._read_mapping(place)
        if self.value_count > limits.YAML_VALUES:
            raise self._error(event, f"expands to more than the limit of {limits.YAML_VALUES:,} values. Shorten it.")
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self.anchors[event.anchor] = (value, self.value_count - count_before)
        return value

    def _read_alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise self._error(event, f"*{event.anchor} refers to nothing. Put quotes around text that starts with *.")
        value, size = self.anchors[event.anchor]
        self.value_count += size
        return value

    def _read_list(self, place: Place) -> list[Any]:
        items = []
        for index, event in enumerate(self._events_until_collection_ends()):
            item_place = (*place, index)
            self.lines.setdefault(item_place, _line(event))
            items.append(self._read_value(event, item_place))
        return items

    def _read_mapping(self, place: Place) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._events_until_collection_ends():
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be plain text. Put quotes around it.")
            key = event.value.strip()
            key_place = (*place, key)
            if key in mapping:
                raise self._error(event, f'"{key}" is also given on line {self.lines[key_place]}. Keep one of them.')
            self.lines[key_place] = _line(event)
            mapping[key] = self._read_value(next(self.events), key_place)
        if isinstance(mapping.get("<<"), dict):  # YAML's merge key, whose entries the mapping's own override
            inherited = mapping.pop("<<")
            return inherited | mapping
        return mapping

    def _events_until_collection_ends(self) -> Iterator[Any]:
        for event in self.events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            yield event

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.name}, line {_line(event)}: {message}")


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
