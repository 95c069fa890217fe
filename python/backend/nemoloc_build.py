"""The build backend: maturin's, but on x86-64 the wheel gets a module for each instruction set.

NEMOLOC_BUILDS names the ones that are wanted, as in `baseline,avx2`. The baseline is always built,
since it finds out what the CPU runs.
"""

import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from maturin import build_sdist, prepare_metadata_for_build_wheel
from wheel.wheelfile import WheelFile

__all__ = ["build_sdist", "build_wheel", "prepare_metadata_for_build_wheel"]

TARGET_CPUS = {"baseline": "x86-64", "avx2": "x86-64-v3", "avx512": "x86-64-v4"}
# Cargo's own number of codegen units.
CODEGEN_UNITS = 16


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, object] | None = None,
    metadata_directory: str | None = None,
) -> str:
    # An sdist's files all have one old date, so a shared build folder would pass off an earlier
    # build as theirs.
    if Path("PKG-INFO").exists():
        Path("src/lib.rs").touch()
    with tempfile.TemporaryDirectory() as folder:
        wheels = {build: compile_wheel(build, Path(folder)) for build in wanted_builds()}
        baseline = wheels.pop("baseline")
        with WheelFile(Path(wheel_directory, baseline.name), "w") as whole:
            for build, path in wheels.items():
                with WheelFile(path) as part:
                    entry = next(own for own in part.infolist() if own.filename.endswith(".so"))
                    module = part.read(entry)
                    entry.filename = f"nemoloc/_{build}/{Path(entry.filename).name}"
                    whole.writestr(entry, module)
            with WheelFile(baseline) as part:
                for entry in part.infolist():
                    if entry.filename != part.record_path:
                        whole.writestr(entry, part.read(entry))
    return baseline.name


def has_wider_builds() -> bool:
    return os.name == "posix" and platform.machine() in ("x86_64", "amd64")


def wanted_builds() -> list[str]:
    wanted = os.environ.get("NEMOLOC_BUILDS", ",".join(TARGET_CPUS)).split(",")
    if unknown := set(wanted) - set(TARGET_CPUS):
        raise SystemExit(f"NEMOLOC_BUILDS: {unknown.pop()!r} is not one of {list(TARGET_CPUS)}")
    return [
        build
        for build in TARGET_CPUS
        if build == "baseline" or build in wanted and has_wider_builds()
    ]


def compile_wheel(build: str, folder: Path) -> Path:
    command = ["maturin", "build", "--release", "--locked", "--out", str(folder / build)]
    # Any RUSTFLAGS, even none, overrule the checkout's build for the native CPU.
    variables = os.environ | {"CARGO_ENCODED_RUSTFLAGS": "", "CARGO_PROFILE_RELEASE_DEBUG": "false"}
    if build != "baseline":
        wrapper = Path(shutil.copy(Path(__file__).with_name("rustc_for_cpu.sh"), folder))
        wrapper.chmod(0o755)
        variables |= {
            "NEMOLOC_TARGET_CPU": TARGET_CPUS[build],
            "NEMOLOC_INNER_WRAPPER": os.environ.get("RUSTC_WRAPPER", ""),
            "RUSTC_WRAPPER": str(wrapper),
        }
        # Cargo cannot see what the wrapper does. Another profile for `wide` makes it keep that
        # crate, and the two above it, apart from those of the other builds.
        units = CODEGEN_UNITS + list(TARGET_CPUS).index(build)
        command += ["--config", f"profile.release.package.wide.codegen-units={units}"]
    subprocess.run(command, env=variables, check=True)
    return next((folder / build).glob("*.whl"))
