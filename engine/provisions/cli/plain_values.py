"""Spares Typer the values that need no checking. It would import Pydantic for them, which is a tenth of a short run."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from inspect import signature
from pathlib import Path
from typing import Any, get_args

from typer import BadParameter
from typer.core import TyperCommand, TyperGroup


def _value(parameter: Any, kind: object, checked: Callable[[Any, Any], Any], context: Any, given: Any) -> Any:
    if given is None and not parameter.required:
        return () if parameter.multiple or parameter.nargs == -1 else None
    if isinstance(given, str) and kind in (str, str | None):
        return given
    if isinstance(given, list) and given and kind == list[str] | None:
        return given
    if given == "" and kind in (Path, Path | None):
        # It would be taken for the current folder.
        raise BadParameter("it is empty.", context, parameter)
    if isinstance(given, str) and kind in (Path, Path | None) and _is_unremarkable(given):
        return Path(given)
    return checked(context, given)


def _is_unremarkable(path: str) -> bool:
    return path.isprintable() and (os.access(path, os.R_OK) or not os.path.lexists(path))


def _spare(command: Any, context: Any) -> None:
    declared = signature(command.callback, eval_str=True).parameters
    kinds = {name: next(iter(get_args(each.annotation)), None) for name, each in declared.items()}
    for each in command.get_params(context):
        each.process_value = partial(_value, each, kinds.get(each.name), each.process_value)


class PlainCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _spare(self, ctx)
        return super().parse_args(ctx, args)


class PlainGroup(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _spare(self, ctx)
        return super().parse_args(ctx, args)
