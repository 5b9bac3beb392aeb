"""Faults and notices as data, and the wording of their remedies for each kind of caller."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

_T = TypeVar("_T")


class Place(NamedTuple):
    """Where a fault or notice belongs. `part` is a file within a folder, and `column` a heading."""

    file: str = ""
    line: int = 0
    unit: str = "line"
    part: str = ""
    column: str = ""
    member: str = ""
    field: str = ""
    # In a member's own row of results, the extract's name goes without saying.
    names_file: bool = True

    def __str__(self) -> str:
        line, column = f"{self.unit} {self.line}" if self.line else "", self.column and f"column {self.column}"
        return ", ".join(filter(None, (self.file * self.names_file, self.part, line, column)))


@dataclass(frozen=True)
class Setting:
    """Something that the user can set, by the name of its argument in Python.

    It may come with the `choices` to offer, or with a `key` and `value` to add. `placeholder` stands for what only the
    user knows.
    """

    name: str
    choices: tuple[str, ...] = ()
    key: str = ""
    value: str = ""
    placeholder: str = ""


class Remedy:
    """Advice to use a setting. A caller who has no such setting may leave it out, or give advice of its own."""

    def __init__(self, *parts: str | Setting) -> None:
        self.parts = parts
        self.setting = next(part for part in parts if isinstance(part, Setting))


Part: TypeAlias = "str | Place | Setting | Remedy"


class Wording:
    """Names a setting as an argument, for Python."""

    def setting(self, setting: Setting) -> str:
        if setting.key and setting.value:
            return f"{setting.name}={json.dumps({setting.key: setting.value}, ensure_ascii=False)}"
        if setting.key:
            return f'{setting.name}={{"{setting.key}": {setting.placeholder}}}'
        if setting.choices:
            return f"{setting.name}={' or '.join(map(json.dumps, setting.choices))}"
        return f"'{setting.name}'"

    def remedy(self, remedy: Remedy, code: str) -> str:
        return self.joined(remedy.parts, code)

    def joined(self, parts: tuple[Part, ...], code: str) -> str:
        return "".join([self._part(part, code) for part in parts])

    def _part(self, part: Part, code: str) -> str:
        if isinstance(part, Message):
            return self.joined(part.parts, part.code) if part.settings else part
        if isinstance(part, Setting):
            return self.setting(part)
        return self.remedy(part, code) if isinstance(part, Remedy) else str(part)


class _AsFlags(Wording):
    def setting(self, setting: Setting) -> str:
        other = {"columns": "--map", "settings": "--set", "member_id": "--member", "output": "-o"}
        flag = other.get(setting.name, f"--{setting.name.replace('_', '-')}")
        if setting.key and setting.value:
            # A quotation mark, and any backslashes before one, are escaped alike for cmd.exe and for other shells.
            value = re.sub(r'(\\*)("|\Z)', lambda found: found[1] * 2 + (found[2] and '\\"'), setting.value)
            return f'{flag} "{setting.key}={value}"'
        given = f"{setting.key}={setting.placeholder}" if setting.key else setting.placeholder
        return f"{flag} {given or ' or '.join(setting.choices)}".rstrip()


# A file of results has flags whoever wrote it, so that it replays byte for byte.
AS_ARGUMENTS, AS_FLAGS = Wording(), _AsFlags()


class Message(str):
    """A fault or notice. As a string it is worded for Python. Pass it on as a part: an f-string drops its data."""

    code: str
    parts: tuple[Part, ...]
    # The names of the settings that it speaks of.
    settings: tuple[str, ...]

    def __new__(cls, code: str, *parts: Part) -> Message:
        # One may be made for every row of an extract, and most name no setting.
        settings: tuple[str, ...] = ()
        for part in parts:
            if type(part) is str or type(part) is Place:
                continue
            if isinstance(part, Message):
                settings += part.settings
            elif isinstance(part, Setting | Remedy):
                settings += (part.name if isinstance(part, Setting) else part.setting.name,)
        message = str.__new__(cls, AS_ARGUMENTS.joined(parts, code) if settings else "".join(map(str, parts)))
        message.code, message.parts, message.settings = code, parts, settings
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.code, *self.parts)

    @property
    def place(self) -> Place | None:
        places = (part.place if isinstance(part, Message) else part for part in self.parts)
        return next((each for each in places if isinstance(each, Place)), None)

    @property
    def unplaced(self) -> Message:
        """Without the place that it starts with."""
        first, *rest = self.parts
        if isinstance(first, Message):
            return Message(self.code, first.unplaced, *rest)
        if not isinstance(first, Place) or not rest:
            return self
        if type(rest[0]) is str:
            rest[0] = rest[0].lstrip(":, ")
        return Message(self.code, *(part for part in rest if part != ""))

    @property
    def cause(self) -> str:
        """What is wrong, with neither its place nor any remedy."""
        return self.unplaced.worded(WITHOUT_REMEDIES)

    def each_part(self, change: Callable[[str], str]) -> Message:
        """With its words changed, and its settings kept."""

        def changed(part: Part) -> Part:
            if isinstance(part, Message):
                return part.each_part(change)
            return part if isinstance(part, Setting | Remedy) else change(str(part))

        return Message(self.code, *map(changed, self.parts))

    def worded(self, wording: Wording) -> str:
        return wording.joined(self.parts, self.code) if self.settings else str(self)


class _WithoutRemedies(Wording):
    def remedy(self, remedy: Remedy, code: str) -> str:
        return ""


WITHOUT_REMEDIES = _WithoutRemedies()


def together(messages: list[Message], between: str = "; ") -> Message:
    """Several as one, under the code of the first."""
    if len(messages) == 1:
        return messages[0]
    return Message(messages[0].code, *[part for each in messages for part in (between, each)][1:])


def worded(content: _T, wording: Wording) -> _T:
    """A copy of a page or its data, with each message in it worded."""
    value: Any = content
    if isinstance(value, Message):
        value = value.worded(wording)
    elif type(value) in (list, tuple):
        value = type(value)(worded(each, wording) for each in value)
    elif type(value) is dict:
        value = {key: worded(each, wording) for key, each in value.items()}
    elif is_dataclass(value) and not isinstance(value, type):
        value = replace(value, **{each.name: worded(getattr(value, each.name), wording) for each in fields(value)})
    return cast(_T, value)
