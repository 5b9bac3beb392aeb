"""Times `diff --members` on a large plan beside one a third its size: python benchmarks/many_changes.py [MEMBERS]"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

MEMBERS = 1_000
SIZES = ((300, 29), (900, 89))
# In "parts", a change reaches one subtotal and the total. In "chain", it reaches every provision after it.
SHAPES = ("parts", "chain")
FRONT = """\
format: 1
plan: many
title: A synthetic plan of many provisions
currency: GBP
sources: {deed: Deed}
inputs: {pay: {type: money}, service: {type: integer}}
calculations: {total: {title: Total, outputs: [total]}}
provisions:
"""


def formulas(shape, size, changed):
    """Every tenth provision is changed, until there are `changed` of them."""

    def part(k):
        rate = 1 + k % 7 + (k % 10 == 5 and k // 10 < changed)
        return f"round(pay * min(service, {10 + k % 30}) * {rate} / 100000, 2)"

    if shape == "chain":
        chain = {f"p{k}": f"p{k - 1} + {part(k)}" if k else part(k) for k in range(size - 1)}
        return chain | {"total": f"p{size - 2}"}
    groups = [range(first, min(first + 29, size - 2)) for first in range(0, size, 30)]
    found = {f"p{k}": part(k) for group in groups for k in group}
    found |= {f"sum{n}": " + ".join(f"p{k}" for k in group) for n, group in enumerate(groups)}
    return found | {"total": " + ".join(f"sum{n}" for n in range(len(groups)))}


def command(folder, shape, size, changed, members=MEMBERS):
    """Writes both plans and an extract, and gives the command that compares them."""
    for side, count in (("old", 0), ("new", changed)):
        (folder / side).mkdir(parents=True)
        lines = (
            f'  {name}: {{title: {name}, type: money, source: deed, formula: "{formula}"}}\n'
            for name, formula in formulas(shape, size, count).items()
        )
        (folder / side / "plan.yaml").write_text(FRONT + "".join(lines), encoding="utf-8")
    draw = random.Random(0)
    rows = (f"SYN-{k},{draw.randint(15_000, 90_000)},{draw.randint(1, 40)}\n" for k in range(members))
    (folder / "members.csv").write_text("member_id,pay,service\n" + "".join(rows), encoding="utf-8")
    sides, extract = (folder / "old", folder / "new"), ("--members", folder / "members.csv")
    return [sys.executable, "-m", "provisions", "diff", *sides, "--calculation", "total", *extract]


def processor_time(arguments):
    start = os.times()
    subprocess.run(arguments, check=True, stdout=subprocess.DEVNULL)
    end = os.times()
    # Windows does not count a child's time.
    return sum(end[2:4]) - sum(start[2:4]) or end.elapsed - start.elapsed


def main(members=MEMBERS):
    with tempfile.TemporaryDirectory() as scratch:
        for shape in SHAPES:
            commands = [command(Path(scratch, shape, str(size)), shape, size, n, members) for size, n in SIZES]
            small, large = (min(processor_time(each) for _ in range(2)) for each in commands)
            print(f"diff --members, {shape}: {large:.2f} s against {small:.2f} s, {large / small:.2f} times (target 4)")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
