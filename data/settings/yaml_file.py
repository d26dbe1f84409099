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

Place: TypeAlias = tuple[str | int, ...]
NOTHING = {"", "~", "null", "Null", "NULL"}
# Word processors and web pages slip these in where a plain space or quote was typed.
LOOKALIKES = str.maketrans({"\u00a0": " ", "\u200b": "", "\ufeff": "", "\x1a": "", "\u2212": "-"})


@dataclass(frozen=True)
class Document:
    name: str
    data: Any
    lines: dict[Place, int]

    def where(self, place: Place) -> str:
        """The file, line and key, to open an error message with."""
        line = next((self.lines[place[:n]] for n in range(len(place), 0, -1) if place[:n] in self.lines), None)
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
        return ", ".join(filter(None, [self.name, f"line {line}" if line else "", key]))


def read_yaml(path: Path, name: str | None = None) -> Document:
    """Read one YAML mapping."""
    name = name or str(path)
    try:
        if path.stat().st_size > limits.YAML_BYTES:
            raise InputError(f"{name}: larger than the limit of {limits.YAML_BYTES // 2**20} MB. Is it the right file?")
        return parse_yaml(path.read_bytes(), name)
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check the path.") from None


def parse_yaml(content: bytes, name: str) -> Document:
    text = decode(content).translate(LOOKALIKES)
    builder = _Builder(name, yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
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


class _Builder:
    def __init__(self, name: str, events: Iterator[yaml.Event]) -> None:
        self.name, self.events, self.count = name, events, 0
        self.lines: dict[Place, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}

    def documents(self) -> Iterator[Any]:
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                yield self.value(next(self.events), ())

    def value(self, event: Any, place: Place) -> Any:
        counted = self.count
        self.count += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(
                    event, f"*{event.anchor} refers to nothing. Put quotes around text that starts with *."
                )
            result, size = self.anchors[event.anchor]
            self.count += size
        elif isinstance(event, yaml.ScalarEvent):
            result = None if not event.style and event.value in NOTHING else event.value.strip()
        elif len(place) >= limits.YAML_DEPTH:
            raise self.error(event, f"nested deeper than the limit of {limits.YAML_DEPTH} levels. Check the brackets.")
        elif isinstance(event, yaml.SequenceStartEvent):
            result = [self.child(item, (*place, index)) for index, item in enumerate(self.until_end())]
        else:
            result = self.mapping(place)
        if self.count > limits.YAML_VALUES:
            raise self.error(event, f"expands to more than the limit of {limits.YAML_VALUES:,} values. Shorten it.")
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self.anchors[event.anchor] = (result, self.count - counted)
        return result

    def child(self, event: Any, place: Place) -> Any:
        self.lines.setdefault(place, _line(event))
        return self.value(event, place)

    def mapping(self, place: Place) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for event in self.until_end():
            if not isinstance(event, yaml.ScalarEvent):
                raise self.error(event, "a key must be plain text. Put quotes around it.")
            key = event.value.strip()
            if key in result:
                raise self.error(event, f'"{key}" is also given on line {self.lines[(*place, key)]}. Keep one of them.')
            self.lines[(*place, key)] = _line(event)
            result[key] = self.value(next(self.events), (*place, key))
        return result.pop("<<") | result if isinstance(result.get("<<"), dict) else result

    def until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.name}, line {_line(event)}: {message}")


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
