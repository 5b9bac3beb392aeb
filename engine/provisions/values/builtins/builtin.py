"""What a built-in function or operator consists of."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from provisions.values.types import Type, Value

Signature = Callable[[Sequence[Type]], Type | None]


@dataclass(frozen=True, eq=False)
class Builtin:
    """One meaning of a name. `exact` raises `Fault` for the values that `array` returns as `Referred`."""

    name: str
    usage: str
    signature: Signature
    exact: Callable[..., Value]
    array: Callable[..., Any]
    # Passed to both forms after the arguments, from the plan unless the call overrides it.
    convention: str | None = None
    # Whether it fails for some arguments. A figure that grows too large is left aside, and so is a period with so
    # many odd days that its order or its complete months depend on the calendar.
    can_fail: bool = True


def takes(*parameters: Type, gives: Type) -> Signature:
    def signature(arguments: Sequence[Type]) -> Type | None:
        fits = len(arguments) == len(parameters) and all(map(Type.accepts, parameters, arguments))
        return gives if fits else None

    return signature
