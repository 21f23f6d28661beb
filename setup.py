"""Compile the kernels: every module of the two packages that imports `cython`."""

import os
import re
import sysconfig
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGES = ("ipm", "lpmodel")
DIRECTIVES = {"language_level": 3, "boundscheck": False, "wraparound": False, "cdivision": True, "auto_pickle": False}
# No fused multiply-add unless written, so that the kernels round alike on every processor.
GCC_AND_CLANG = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off", "-fno-wrapv", "-w"]
MSVC = ["/O2", "/fp:precise", "/utf-8"]
# These are built a second time, for processors with AVX2. Their packages choose (see ipm/native/processor.py).
WIDE = {
    "ipm.conic": ("gauge", "refined"),
    "ipm.conic.cones": ("nonnegative",),
    "ipm.conic.cores": ("dense",),
    "ipm.linalg": ("normal", "panels", "slices", "substitution"),
    "ipm.newton": ("assembly", "passes", "products", "refinement"),
}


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


def with_wide_builds(extensions: list[Extension]) -> list[Extension]:
    """A second build includes the C source of the first, since each object file is named after its source."""
    wide = []
    for kernel in extensions if os.name == "posix" and sysconfig.get_platform().endswith("x86_64") else []:
        (package, name), source = kernel.name.rsplit(".", 1), Path(kernel.sources[0])
        if name in WIDE.get(package, ()):
            if not (wrapper := source.with_suffix(".avx2.c")).exists():
                wrapper.write_text(f'#include "{source.name}"\n', encoding="utf-8")
            settings = {"include_dirs": kernel.include_dirs, "define_macros": kernel.define_macros}
            settings |= {"depends": kernel.sources, "extra_compile_args": ["-mavx2", "-mfma"]}
            wide.append(Extension(f"{package}._avx2.{name}", [wrapper.as_posix()], **settings))
    return extensions + wide


class IncrementalBuild(build_ext):
    """Build on every core, and keep the objects of an in-place build so that the next one redoes only what changed."""

    def run(self) -> None:
        self.parallel = os.cpu_count()
        if self.inplace:
            self.build_lib, self.build_temp = "build/inplace", "build/objects"
            self.remove_stale()
            for extension in self.extensions:
                Path(self.get_ext_filename(extension.name)).parent.mkdir(exist_ok=True)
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
            extension.extra_compile_args += MSVC if is_msvc else GCC_AND_CLANG
        super().build_extensions()


if __name__ == "__main__":
    cores = os.cpu_count() or 1
    translated = cythonize(kernels(), build_dir="build/c", compiler_directives=DIRECTIVES, nthreads=cores)
    setup(ext_modules=with_wide_builds(translated), cmdclass={"build_ext": IncrementalBuild})
