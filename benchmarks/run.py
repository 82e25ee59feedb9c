"""geoconv beside its peers: run.py [PART…], where a part is a module of this folder, or "plot"."""

import importlib
import os
import sys


def main() -> None:
    from threadpoolctl import threadpool_limits

    from geoconv import kernels

    print(f"Kernel {kernels.active()}, {os.cpu_count()} cores. Each ratio is to the first row.")
    usual = ["arrays", "pairs", "frames", "shapes", "accuracy", "files", "formats", "heights"]
    for name in sys.argv[1:] or usual:
        module = importlib.import_module("accuracy" if name == "plot" else name)
        with threadpool_limits(1):  # transforms84 uses OpenMP
            (module.plot if name == "plot" else module.main)()


if __name__ == "__main__":
    main()
