"""The geoconv command. It uses only the library's public API."""

import os

# Before numpy loads: its pool of threads takes time to start, and no command has use for it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# PROJ would fetch grids by itself, and a result would depend on the network.
os.environ["PROJ_NETWORK"] = "OFF"
