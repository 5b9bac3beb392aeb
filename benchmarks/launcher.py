"""Runs Python, and prints its peak memory in MB. It is small, because a child inherits its parent's peak.

On Linux the peaks of that process's own children are added, as they were last seen.
"""

import os
import sys
import threading
import time


def read(name):
    try:
        with open(f"/proc/{name}") as stream:  # noqa: PTH123
            return stream.read().split()
    except OSError:
        return []


def watch(parent, peaks):
    while True:
        time.sleep(0.05)
        for child in read(f"{parent}/task/{parent}/children"):
            if "VmHWM:" in (words := read(f"{child}/status")):
                peaks[child] = int(words[words.index("VmHWM:") + 1])


if __name__ == "__main__":
    started, peaks = os.spawnv(os.P_NOWAIT, sys.executable, [sys.executable, *sys.argv[1:]]), {}
    threading.Thread(target=watch, args=(started, peaks), daemon=True).start()
    own = os.wait4(started, 0)[2].ru_maxrss
    print((own + sum(peaks.values())) / (1024**2 if sys.platform == "darwin" else 1024))
