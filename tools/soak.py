"""Runs the generated tests and the fuzzers on fresh seeds, round after round, for some minutes: `make soak`.

python tools/soak.py MINUTES
"""

import secrets
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# A round takes some seconds to find its tests.
SHORTEST_ROUND = 10


def main(minutes):
    deadline, failed = time.monotonic() + 60 * float(minutes), []
    while True:
        seed = 1 + secrets.randbelow(10**9)
        print(f"Seed {seed}", flush=True)
        options = ["-q", "-rfE", f"--seed={seed}", f"--seconds={deadline - time.monotonic()}"]
        if subprocess.run([sys.executable, "-m", "pytest", *options], cwd=ROOT).returncode:
            failed.append(seed)
        if time.monotonic() > deadline - SHORTEST_ROUND:
            break
    for seed in failed:
        print(f"Seed {seed} failed. To repeat it, with the name that follows FAILED above:")
        print(f'  python -m pytest --seed={seed} "NAME"')
    sys.exit(bool(failed))


if __name__ == "__main__":
    main(*sys.argv[1:])
