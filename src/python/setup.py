"""Publishes the C library into the package, once for each instruction set. That needs the checkout, the .NET SDK and clang."""

import platform
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parents[2]
IS_X64 = platform.machine().lower() in ("x86_64", "amd64")
BUILDS = {"avx2": [], "avx512": ["-p:IlcInstructionSet=x86-64-v4"]} if IS_X64 else {"portable": []}


class BuildWithLibraries(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        if shutil.which("dotnet") is None:
            raise SystemExit("Building sahfast needs the .NET 10 SDK, and there is no `dotnet` on the PATH. A built wheel needs none.")

        package = Path("sahfast") if self.editable_mode else Path(self.build_lib, "sahfast")
        for name, options in BUILDS.items():
            with tempfile.TemporaryDirectory() as output:
                command = ["dotnet", "publish", "src/SahFast.Native", "-c", "Release", "-o", output, "-v", "q", "-p:RunAnalyzers=false"]
                subprocess.run([*command, *options], cwd=ROOT, check=True)
                (library,) = (path for path in Path(output).iterdir() if path.suffix in (".so", ".dylib", ".dll"))
                (package / "lib").mkdir(exist_ok=True)
                shutil.copy(library, package / "lib" / f"libsahfast-{name}{library.suffix}")
        shutil.copy(ROOT / "LICENSE", package / "lib")


class NativeDistribution(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):  # type: ignore[misc]
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", sysconfig.get_platform().replace("-", "_").replace(".", "_")


setup(
    version=ElementTree.parse(ROOT / "Directory.Build.props").findtext("PropertyGroup/Version"),
    license="MIT",
    distclass=NativeDistribution,
    cmdclass={"build_py": BuildWithLibraries, "bdist_wheel": WheelForAnyPython},
)
