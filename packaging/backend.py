"""The build backend that pip calls. It is maturin's, but first puts Z3 where the linker and the wheel need it."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import maturin

ROOT = Path(__file__).resolve().parent.parent
LINKED = ROOT / "target" / "wheel" / "z3"
# An installer copies this folder over the environment. `pip install --target` would leave out one named `lib`.
SHIPPED = ROOT / "target" / "wheel" / "data" / "data" / "libexec" / "gpprove"
ZIG = "ziglang==0.17.1"


def stage_z3() -> None:
    """Takes the library from the z3-solver package, which pip has installed for the build."""
    for folder in (LINKED, SHIPPED):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
    libraries = Path(str(distribution("z3-solver").locate_file("z3/lib")))
    for library in libraries.glob("libz3*"):
        shutil.copy(library, LINKED)
        # Only the linker asks for the library by its name without a version.
        if library.suffix != ".so":
            shutil.copy(library, SHIPPED)
    shutil.copy(ROOT / "packaging" / "Z3-LICENSE.txt", SHIPPED)
    os.environ["Z3_LIBRARY_PATH_OVERRIDE"] = str(LINKED)
    os.environ["GPPROVE_RELOCATABLE"] = "1"


def get_requires_for_build_wheel(
    config_settings: Mapping[str, Any] | None = None,
) -> list[str]:
    requirements = maturin.get_requires_for_build_wheel(config_settings)
    if "--zig" in maturin.get_maturin_pep517_args(config_settings):
        requirements.append(ZIG)
    return requirements


def get_requires_for_build_sdist(
    config_settings: Mapping[str, Any] | None = None,
) -> list[str]:
    return maturin.get_requires_for_build_sdist(config_settings)


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    stage_z3()
    return maturin.build_wheel(wheel_directory, config_settings, metadata_directory)


def build_sdist(
    sdist_directory: str, config_settings: Mapping[str, Any] | None = None
) -> str:
    # maturin wants the data folder to exist, but a source package must hold no library.
    shutil.rmtree(SHIPPED, ignore_errors=True)
    SHIPPED.mkdir(parents=True)
    return maturin.build_sdist(sdist_directory, config_settings)
