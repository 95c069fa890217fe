"""What the measuring scripts share: running the binary, and reading what it writes."""

import argparse
import csv
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

Row = dict[str, str]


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

    def run(self, words: str, *more: str | Path) -> str:
        files = ["--demand", str(self.data / "demand.csv"), "--sites", str(self.data / "sites.csv")]
        return output([self.binary, *words.split(), *more, *files, "--radii", self.radii])

    def sweep(self, words: str) -> list[Row]:
        """The runs of a fresh sweep; only its enumeration is kept for the next."""
        with tempfile.TemporaryDirectory() as out:
            self.run(f"sweep {words}", "--out", out, "--cache", ROOT / "target/optima")
            return read_csv(Path(out) / "runs.csv")


def seconds_per_generation(runs: list[Row]) -> float:
    return sum(float(r["seconds"]) for r in runs) / sum(int(r["generations"]) for r in runs)
