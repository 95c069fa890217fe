"""What the measuring scripts share: running the binary, and reading what it writes."""

import argparse
import csv
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

Row = dict[str, str]
MAX_DEVIATION_USERS = ("D", "D1234", "D1235", "D1245", "D1345", "D2345")


def parser(description: str | None) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--binary", type=Path, default=ROOT / "target/release/nemoloc")
    return result


def add_instance(to: argparse.ArgumentParser) -> None:
    to.add_argument("--data", type=Path, default=ROOT / "data", help="has demand.csv, sites.csv")
    to.add_argument("--radii", default="8,16")


def read_csv(path: Path) -> list[Row]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def output(command: Sequence[str | Path]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stdout


def clocked(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def duration(seconds: float) -> str:
    unit, per_second = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * per_second:.3g} {unit}"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print_row("---", *["---:"] * (len(cells) - 1))


@dataclass
class Nemoloc:
    """The binary, on one instance."""

    binary: Path
    data: Path
    radii: str

    def command(self, words: str, *more: str | Path) -> list[str | Path]:
        files = ["--demand", str(self.data / "demand.csv"), "--sites", str(self.data / "sites.csv")]
        return [self.binary, *words.split(), *more, *files, "--radii", self.radii]

    def run(self, words: str, *more: str | Path) -> str:
        return output(self.command(words, *more))

    @contextmanager
    def swept(self, words: str) -> Iterator[Path]:
        """The folder of a fresh sweep; only its enumeration is kept for the next."""
        with tempfile.TemporaryDirectory() as out:
            self.run(f"sweep {words}", "--out", out, "--cache", ROOT / "target/optima")
            yield Path(out)

    def sweep(self, words: str) -> list[Row]:
        with self.swept(words) as out:
            return read_csv(out / "runs.csv")


def seconds_per_generation(runs: list[Row]) -> float:
    return sum(float(r["seconds"]) for r in runs) / sum(int(r["generations"]) for r in runs)


def seconds_per_choquet_generation(runs: list[Row]) -> float:
    """A run's linear start is charged to them too."""
    switched = [run for run in runs if run["choquet_from"]]
    generations = sum(int(run["generations"]) - int(run["choquet_from"]) for run in switched)
    return sum(float(run["seconds"]) for run in switched) / generations
