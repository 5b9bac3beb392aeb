"""What a release offered is still there. Add to `released.txt` when a name is published, and never take from it."""

import dataclasses
import inspect
from pathlib import Path

import typer

import provisions
from provisions.cli import application


def parameters_of(name, function):
    yield name
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = f" at {position}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        yield f"{name}({each.name}{'' if each.default is each.empty else '='}){place}"


def interface():
    for name in provisions.__all__:
        item = getattr(provisions, name)
        if not inspect.isclass(item):
            yield from parameters_of(name, item)
            continue
        for position, field in enumerate(dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()):
            yield f"{name}.{field.name} at {position}"
        for key, member in inspect.getmembers(item):
            if not key.startswith("_") and not hasattr(Exception, key):
                yield from parameters_of(f"{name}.{key}", member) if inspect.isfunction(member) else [f"{name}.{key}"]
    for name, command in typer.main.get_command(application()).commands.items():
        yield from (f"provisions {name} {flag}" for option in command.params for flag in option.opts)


def test_nothing_released_is_gone():
    released = Path(__file__).with_name("released.txt").read_text("utf-8").splitlines()
    assert set(released) - set(interface()) == set()
