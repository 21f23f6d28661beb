"""Compile the kernels: every module of the two packages that imports `cython`."""

import os
import re
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGES = ("ipm", "lpmodel")
DIRECTIVES = {"language_level": 3, "boundscheck": False, "wraparound": False, "cdivision": True, "auto_pickle": False}
# No fused multiply-add unless written, so that the kernels round alike on every processor.
GCC_AND_CLANG = ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off", "-fno-wrapv", "-w"]
MSVC = ["/O2", "/fp:precise", "/utf-8"]


def kernels() -> list[Extension]:
    sources = sorted(path for package in PACKAGES for path in Path(package).rglob("*.py"))
    return [
        Extension(
            ".".join(path.with_suffix("").parts),
            [path.as_posix()],
            include_dirs=[numpy.get_include()],
            define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
        )
        for path in sources
        if re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]


class IncrementalBuild(build_ext):
    """Build on every core, and keep the objects of an in-place build so that the next one redoes only what changed."""

    def run(self) -> None:
        self.parallel = os.cpu_count()
        if self.inplace:
            self.build_lib, self.build_temp = "build/inplace", "build/objects"
            self.remove_stale()
        super().run()

    def remove_stale(self) -> None:
        """A module that is no longer compiled would be hidden by its old kernel."""
        wanted = {Path(self.get_ext_filename(extension.name)) for extension in self.extensions}
        for package in PACKAGES:
            for path in set(Path(package).rglob("*" + self.get_ext_filename("x")[1:])) - wanted:
                path.unlink()

    def build_extensions(self) -> None:
        is_msvc = self.compiler.compiler_type == "msvc"
        if is_msvc and not self.compiler.initialized:
            self.compiler.initialize()  # or each thread would, at the same time
        for extension in self.extensions:
            extension.extra_compile_args = MSVC if is_msvc else GCC_AND_CLANG
        super().build_extensions()


if __name__ == "__main__":
    setup(
        ext_modules=cythonize(
            kernels(), build_dir="build/c", compiler_directives=DIRECTIVES, nthreads=os.cpu_count() or 1
        ),
        cmdclass={"build_ext": IncrementalBuild},
    )
