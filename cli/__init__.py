"""The geoconv command. It uses only the library's public API."""

import gc
import os

# Loading modules makes many objects and no garbage, so searching them only slows the start.
gc.set_threshold(100_000)

# Before numpy loads: its pool of threads takes time to start, and no command has use for it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# PROJ would fetch grids by itself, and a result would depend on the network.
os.environ["PROJ_NETWORK"] = "OFF"
