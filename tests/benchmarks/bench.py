"""`launch.py bench [PARTS]`, of those below. It fails on a wrong result, but never over a time."""

import importlib
import os
import platform
import sys

PARTS = (
    "solvers",
    "scaling",
    "land",
    "window",
    "map_view",
    "reserve_edit",
    "ordinary_map",
    "futures",
    "designs",
    "slow_cases",
    "memory",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no benchmark {unknown.pop()}. Use: {', '.join(PARTS)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in sys.argv[1:] or PARTS:
        print(f"\n{part.upper()}", flush=True)
        importlib.import_module(part).run()
