"""The installed wheel: its command, and its choice of a build."""

import importlib.metadata
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import nemoloc
import pandas as pd
import pytest

NAMES = {"baseline": "SSE2", "avx2": "AVX2", "avx512": "AVX-512"}
PACKAGE = Path(nemoloc.__file__).parent
needs_every_build = pytest.mark.skipif(
    platform.machine() != "x86_64" or "NEMOLOC_BUILDS" in os.environ,
    reason="the wheel has fewer builds",
)


def run(*words, **variables):
    return subprocess.run(words, env=os.environ | variables, capture_output=True, text=True)


def test_the_command_is_whole():
    program = Path(sys.executable).with_name("nemoloc")
    assert run(program, "--version").stdout.startswith(f"nemoloc {nemoloc.__version__} (")
    assert "Usage: nemoloc " in run(sys.executable, "-m", "nemoloc", "--help").stdout
    refused = run(program, "solve", "--p", "999", "--weights", "1,1,1,1,1")
    assert refused.returncode == 2 and "error: p is 999" in refused.stderr


def test_it_needs_numpy_and_pandas_alone_and_the_command_neither():
    required = [own for own in importlib.metadata.requires("nemoloc") if "extra" not in own]
    assert [own.split(">")[0] for own in required] == ["numpy", "pandas"]
    listing = "import sys, nemoloc.__main__; print(*sys.modules)"
    assert not {"numpy", "pandas"} & set(run(sys.executable, "-c", listing).stdout.split())
    assert "abi3" in importlib.metadata.distribution("nemoloc").read_text("WHEEL")


def test_the_crate_and_the_package_have_one_version(root):
    assert f'\nversion = "{nemoloc.__version__}"\n' in (root / "Cargo.toml").read_text()


@needs_every_build
def test_each_build_is_what_it_says_and_gives_the_same_runs():
    assert all((PACKAGE / f"_{build}/_native.abi3.so").is_file() for build in ("avx2", "avx512"))
    runs = []
    for build in list(NAMES)[: list(NAMES).index(nemoloc.build) + 1]:
        command = (sys.executable, "-m", "nemoloc")
        assert f"({NAMES[build]})" in run(*command, "--version", NEMOLOC_BUILD=build).stdout
        run(*command, "sweep", "--p", "3", "--runs", "1", "--out", build, NEMOLOC_BUILD=build)
        runs.append(pd.read_csv(f"{build}/runs.csv").drop(columns="seconds"))
    assert all(own.equals(runs[0]) for own in runs)
    flags = Path("/proc/cpuinfo").read_text().split() if sys.platform == "linux" else []
    assert nemoloc.build == "avx512" or "avx512vl" not in flags


@needs_every_build
@pytest.mark.skipif(not shutil.which("qemu-x86_64"), reason="it needs qemu-user")
@pytest.mark.parametrize(("cpu", "build"), [("Nehalem", "baseline"), ("Haswell", "avx2")])
def test_an_older_cpu_gets_a_build_that_it_runs(cpu, build):
    # By the command, which loads no NumPy: its BLAS may be set up for the host's CPU.
    def swept(python, out):
        words = "-m nemoloc sweep --p 2 --runs 1 --users D --algorithms nich10,guided"
        done = run(*python, *words.split(), "--out", out)
        assert done.returncode == 0, done.stderr
        return pd.read_csv(f"{out}/runs.csv", dtype=str)[["best_value", "generations"]]

    emulated = ("qemu-x86_64", "-cpu", cpu, sys.executable)
    assert run(*emulated, "-c", "import nemoloc; print(nemoloc.build)").stdout == f"{build}\n"
    here = swept([sys.executable], "here")
    assert len(here) == 2 and swept(emulated, "there").equals(here)
    assert here["best_value"][0].startswith("0.")
    refused = run(*emulated, "-c", "import nemoloc", NEMOLOC_BUILD="avx512")
    assert "ImportError: NEMOLOC_BUILD is 'avx512'" in refused.stderr
