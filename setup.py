"""Builds the optional C kernel; everything else is declared in pyproject.toml."""

import sys
from glob import glob

from setuptools import Extension, setup

# No implicit fused multiply-add: a point must round alike in a vector loop and in its tail.
FLAGS = ["-O3", "-std=c11", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]

# Each module, and the folder of its sources.
FOLDERS = {"_native": "c", "_text": "c/text", "_pairs": "c/pairs"}

setup(
    ext_modules=[
        Extension(
            f"geoconv.kernels.{name}",
            sources=sorted(glob(f"geoconv/kernels/{folder}/*.c")),
            depends=sorted(glob("geoconv/kernels/c/**/*.h", recursive=True)),
            extra_compile_args=[] if sys.platform == "win32" else FLAGS,
            libraries=[] if sys.platform == "win32" else ["m"],
            py_limited_api=True,
            optional=True,  # without a compiler the package runs on numpy
        )
        for name, folder in FOLDERS.items()
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
