"""Adding a scenario to cadre.yaml as a person would: by typing lines in, and leaving every other byte as it is."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import yaml

from data.errors import InputError
from data.inputs.reading.encoding import marked_encoding
from data.settings import settings_of
from data.settings.yaml_file import Document, parse_yaml, read_yaml
from data.store.folder import Project
from data.store.staging import staged

NAME = "cadre.yaml"
EMPTY = r"(:)[ \t]*(?:\{[ \t]*\}|~|null|Null|NULL)"


def add_scenario(project: Project, name: str, scenario: dict[str, Any]) -> None:
    """An edit is kept only if the file then reads as before, with this one scenario more."""
    path = project.settings_file.resolve()
    before, content = read_yaml(path, NAME), path.read_bytes()
    settings_of(before)
    if name in (others := before.data.get("scenarios") or {}):
        raise InputError(f'There is already a scenario called "{name}". Choose another name.')
    codec = _codec(content)
    entry = _entry(name, scenario, unicode=codec != "latin-1")
    if list(added := parse_yaml(f"{{{entry}}}".encode(), NAME).data) != [name]:
        raise InputError(f"{NAME} cannot hold that name as it is typed. Choose a plainer one.")
    wanted = before.data | {"scenarios": others | added}
    settings_of(Document(NAME, wanted, before.lines))
    for text in _edits(content.decode(codec), before, entry):
        with suppress(InputError):
            if parse_yaml(text.encode(codec), NAME).data == wanted:
                break
    else:
        raise InputError(
            f"{NAME}: is laid out in a way that Cadre cannot add to. Put this under scenarios yourself: {entry}"
        )
    with staged(path) as (draft,):
        draft.write_bytes(text.encode(codec))


def _codec(content: bytes) -> str:
    """One that gives the same bytes back. Latin-1 does so for any code page, if only ASCII is added."""
    if (marked := marked_encoding(content)) in ("utf-16", "utf-32"):
        return f"{marked}-{'le' if content.startswith(codecs.BOM_UTF16_LE) else 'be'}"
    with suppress(UnicodeDecodeError):
        content.decode(codec := marked if marked and marked != "utf-8-sig" else "utf-8")
        return codec
    return "latin-1"


def _entry(name: str, scenario: dict[str, Any], *, unicode: bool) -> str:
    """`name: {...}` on one line, which fits both a block and a bracketed mapping."""
    text = yaml.safe_dump(
        {name: scenario}, default_flow_style=True, width=float("inf"), sort_keys=False, allow_unicode=unicode
    )
    return text.strip()[1:-1]


def _edits(text: str, document: Document, entry: str) -> Iterator[str]:
    """The ways in which the entry might fit, likeliest first."""
    lines, end = re.findall(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", text), (re.findall(r"\r\n|\r|\n", text) or ["\n"])[0]
    tops = sorted(line - 1 for place, line in document.lines.items() if len(place) == 1)

    def indent(line: int) -> str:
        return re.findall(r"^\ufeff?( *)", lines[line])[0]

    def after_last_value(limit: int, new: str) -> str:
        """Comments that follow belong to what comes next."""
        last = max(index for index in range(limit) if not re.match(r"\s*(#|$)|\.\.\.|---", lines[index]))
        head = "".join(lines[: last + 1])
        return head + end * (not head.endswith(("\r", "\n"))) + new + end + "".join(lines[last + 1 :])

    def in_bracket(line: int, new: str, after: str = "") -> str:
        head = "".join(lines[:line])
        return head + re.sub(rf"(?s)(.*?{after}.*?\{{)", lambda found: f"{found[1]}{new}, ", text[len(head) :], count=1)

    if (key := document.lines.get(("scenarios",), 0) - 1) < 0:
        section = f"{end}{indent(tops[0])}scenarios:{end}{indent(tops[0])}  {entry}"
        yield text + end * (not text.endswith(("\r", "\n"))) + section + end
        yield after_last_value(len(lines), section)
        yield in_bracket(
            max(index for index in range(tops[0] + 1) if re.match(r"[^#]*\{", lines[index]) or not index),
            f"scenarios: {{{entry}}}",
        )
        return
    children = [line - 1 for place, line in document.lines.items() if len(place) == 2 and place[0] == "scenarios"]
    if not children:
        lines[key] = re.sub(EMPTY, r"\1", lines[key], count=1)
    following = next((line for line in tops if line > key), len(lines))
    yield after_last_value(following, (indent(children[0]) if children else indent(key) + "  ") + entry)
    if children:
        yield "".join([*lines[: children[0]], indent(children[0]), entry, end, *lines[children[0] :]])
    yield in_bracket(key, entry, "scenarios")
