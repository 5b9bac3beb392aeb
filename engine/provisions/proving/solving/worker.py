"""Runs Z3 in a process of its own, which can be stopped at any moment. Each line in is answered by a line out."""

from __future__ import annotations

import json
import os
import sys
import threading
from typing import Any

_MOST_MEGABYTES = 2_000


def answer(text: str, variables: list[str], effort: int, seconds: float, seed: int, linear: bool) -> dict[str, Any]:
    import z3

    solver = (z3.SimpleSolver if linear else z3.Solver)(ctx=z3.Context())
    if linear:
        # The older simplex is several times quicker on these, but has little to say about products.
        solver.set("arith.solver", 2)
    solver.set(rlimit=effort, timeout=max(int(seconds * 1000), 1), random_seed=seed, max_memory=_MOST_MEGABYTES)
    solver.from_string(text)
    verdict = str(solver.check())
    values: dict[str, Any] = {}
    if verdict == "sat":
        model, wanted = solver.model(), set(variables)
        for declared in model.decls():
            if declared.name() in wanted:
                value = model[declared]
                value = value.approx(12) if z3.is_algebraic_value(value) else value
                values[declared.name()] = z3.is_true(value) if z3.is_bool(value) else value.as_string()
    return {"verdict": verdict, "values": values}


def main() -> None:
    for line in sys.stdin:
        question = json.loads(line)
        # If whoever asked has gone, nothing else would stop a solver that overruns.
        overrun = threading.Timer(question["seconds"] + 5, os._exit, [1])
        overrun.start()
        try:
            result = answer(**question)
        except Exception as error:
            # Z3 sometimes reports a limit by raising.
            limited = any(word in str(error) for word in ("canceled", "memory", "resource"))
            result = {"verdict": "unknown" if limited else "failed", "cause": f"{type(error).__name__}: {error}."}
        overrun.cancel()
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
