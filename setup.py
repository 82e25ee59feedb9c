"""Builds the optional C kernels; everything else is declared in pyproject.toml."""

import sys
import sysconfig
from glob import glob
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# No implicit fused multiply-add: a point must round alike in a vector loop and in its tail.
FLAGS = ["-O3", "-g0", "-std=c11", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
MSVC_FLAGS = ["/O2", "/std:c11", "/fp:precise"]
# gcc and clang are told these by a pragma in the file.
MSVC_SETS = {"avx2": ["/arch:AVX2"], "avx512": ["/arch:AVX512"]}
# Each module, and the folder of its sources.
FOLDERS = {"_native": "c", "_text": "c/text", "_pairs": "c/pairs"}
# Free-threaded Python has no stable ABI.
STABLE = not sysconfig.get_config_var("Py_GIL_DISABLED")


class Build(build_ext):
    def build_extensions(self) -> None:
        compile_all, is_msvc = self.compiler.compile, self.compiler.compiler_type == "msvc"

        def compile_each(
            sources: list[str], extra_postargs: list[str], **rest: object
        ) -> list[str]:
            objects = []
            for source in sources:
                own = [*MSVC_FLAGS, *MSVC_SETS.get(Path(source).stem, [])] if is_msvc else FLAGS
                objects += compile_all([source], extra_postargs=[*own, *extra_postargs], **rest)
            return objects

        self.compiler.compile = compile_each
        super().build_extensions()


setup(
    ext_modules=[
        Extension(
            f"geoconv.kernels.{name}",
            sources=sorted(glob(f"geoconv/kernels/{folder}/*.c")),
            depends=sorted(glob("geoconv/kernels/c/**/*.h", recursive=True)),
            define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE else [],
            libraries=[] if sys.platform == "win32" else ["m"],
            py_limited_api=STABLE,
            optional=True,  # without a compiler the package runs on numpy
        )
        for name, folder in FOLDERS.items()
    ],
    cmdclass={"build_ext": Build},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE else {},
)
