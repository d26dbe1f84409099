"""Adding a scenario to cadre.yaml as a person would: by typing lines in, and leaving every other byte as it is."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

import yaml

from data.errors import InputError
from data.inputs.reading.encoding import marked_encoding
from data.settings import settings_from_document
from data.settings.yaml_file import Document, parse_yaml, read_yaml
from data.store.folder import Project
from data.store.staging import staged

FILE_NAME = "cadre.yaml"
# This matches a key's colon together with a value that stands for nothing, such as `{}` or `null`.
EMPTY_VALUE = r"(:)[ \t]*(?:\{[ \t]*\}|~|null|Null|NULL)"
# This matches a line that holds no value: a blank line, a comment, or the marker at either end of a document.
LINE_WITHOUT_VALUE = r"\s*(#|$)|\.\.\.|---"


def add_scenario(project: Project, name: str, scenario: dict[str, Any]) -> None:
    """Add a scenario to cadre.yaml. An edit is kept only if the file then reads as before, with this one scenario more."""
    path = project.settings_file.resolve()
    document = read_yaml(path, FILE_NAME)
    content = path.read_bytes()
    settings_from_document(document)  # raises if the file is already wrong
    old_scenarios = document.data.get("scenarios") or {}
    if name in old_scenarios:
        raise InputError(f'There is already a scenario called "{name}". Choose another name.')

    codec = _lossless_codec(content)
    entry = _one_line_entry(name, scenario, unicode=codec != "latin-1")
    new_scenario = parse_yaml(f"{{{entry}}}".encode(), FILE_NAME).data
    if list(new_scenario) != [name]:
        raise InputError(f"{FILE_NAME} cannot hold that name as it is typed. Choose a plainer one.")
    expected = document.data | {"scenarios": old_scenarios | new_scenario}
    settings_from_document(Document(FILE_NAME, expected, document.lines))  # raises if the new scenario is wrong

    for text in _candidate_texts(content.decode(codec), document, entry):
        edited = text.encode(codec)
        if _parses_to(edited, expected):
            with staged(path) as (draft,):
                draft.write_bytes(edited)
            return
    raise InputError(
        f"{FILE_NAME}: is laid out in a way that Cadre cannot add to. Put this under scenarios yourself: {entry}"
    )


def _parses_to(content: bytes, expected: dict[str, Any]) -> bool:
    try:
        return parse_yaml(content, FILE_NAME).data == expected
    except InputError:
        return False


def _lossless_codec(content: bytes) -> str:
    """A codec with which the file's bytes, byte order mark included, survive being decoded and encoded again.

    Latin-1 serves for any code page, as long as only ASCII is added.
    """
    encoding = marked_encoding(content)
    if encoding in ("utf-16", "utf-32"):
        byte_order = "le" if content.startswith(codecs.BOM_UTF16_LE) else "be"
        return f"{encoding}-{byte_order}"
    if not encoding or encoding == "utf-8-sig":
        encoding = "utf-8"
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return "latin-1"
    return encoding


def _one_line_entry(name: str, scenario: dict[str, Any], *, unicode: bool) -> str:
    """The scenario as `name: {...}` on one line, which fits in both an indented mapping and one in braces."""
    text = yaml.safe_dump(
        {name: scenario}, default_flow_style=True, width=float("inf"), sort_keys=False, allow_unicode=unicode
    )
    return text.strip()[1:-1]  # without the outer braces


class _Lines:
    """The lines of a YAML file, counted from 0 and with their line breaks. Each `insert` method returns a new text."""

    def __init__(self, text: str) -> None:
        self.lines: list[str] = re.findall(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", text)
        first_break = re.search(r"\r\n|\r|\n", text)
        self.newline = first_break[0] if first_break else "\n"

    def indent_of(self, line: int) -> str:
        return re.findall(r"^\ufeff?( *)", self.lines[line])[0]

    def insert_before(self, line: int, addition: str) -> str:
        """Make the addition a line of its own at this position, which may be the end of the file."""
        head = "".join(self.lines[:line])
        if head and not head.endswith(("\r", "\n")):
            head += self.newline
        return head + addition + self.newline + "".join(self.lines[line:])

    def insert_after_last_value(self, stop: int, addition: str) -> str:
        """Add a line after the last value above the line `stop`. Comments after that value belong to what comes next."""
        last_value = max(line for line in range(stop) if not re.match(LINE_WITHOUT_VALUE, self.lines[line]))
        return self.insert_before(last_value + 1, addition)

    def insert_in_braces(self, line: int, addition: str, after_key: str = "") -> str:
        """Make the addition the first item inside the first `{` that follows `after_key`, searching from a line."""
        head = "".join(self.lines[:line])
        tail = "".join(self.lines[line:])
        up_to_brace = rf"(?s)(.*?{after_key}.*?\{{)"
        return head + re.sub(up_to_brace, lambda match: f"{match[1]}{addition}, ", tail, count=1)


def _candidate_texts(text: str, document: Document, entry: str) -> Iterator[str]:
    """The file's text with the entry in each of the places where it might fit, likeliest first."""
    top_key_lines = sorted(line - 1 for place, line in document.lines.items() if len(place) == 1)
    if ("scenarios",) in document.lines:
        return _texts_with_longer_section(_Lines(text), document, top_key_lines, entry)
    return _texts_with_new_section(_Lines(text), top_key_lines[0], entry)


def _texts_with_new_section(file: _Lines, first_key_line: int, entry: str) -> Iterator[str]:
    """The ways to add the entry to a file that has no key `scenarios`."""
    indent = file.indent_of(first_key_line)
    section = f"{file.newline}{indent}scenarios:{file.newline}{indent}  {entry}"
    yield file.insert_before(len(file.lines), section)
    yield file.insert_after_last_value(len(file.lines), section)

    # The whole file may be one mapping in braces.
    lines_with_brace = [line for line in range(first_key_line + 1) if re.match(r"[^#]*\{", file.lines[line])]
    yield file.insert_in_braces(max(lines_with_brace, default=0), f"scenarios: {{{entry}}}")


def _texts_with_longer_section(file: _Lines, document: Document, top_key_lines: list[int], entry: str) -> Iterator[str]:
    """The ways to add the entry under the file's key `scenarios`: last, first, or inside its braces."""
    key_line = document.lines[("scenarios",)] - 1
    section_end = next((line for line in top_key_lines if line > key_line), len(file.lines))
    scenario_lines = [line - 1 for place, line in document.lines.items() if len(place) == 2 and place[0] == "scenarios"]
    if scenario_lines:
        indented_entry = file.indent_of(scenario_lines[0]) + entry
        yield file.insert_after_last_value(section_end, indented_entry)
        yield file.insert_before(scenario_lines[0], indented_entry)
    else:
        file.lines[key_line] = re.sub(EMPTY_VALUE, r"\1", file.lines[key_line], count=1)
        yield file.insert_after_last_value(section_end, file.indent_of(key_line) + "  " + entry)
    yield file.insert_in_braces(key_line, entry, after_key="scenarios")
