"""Time this binary and an earlier one in turn, and print each figure with their ratio as Markdown.

The parts that need California are skipped when the data folder lacks it.
"""

import random
import shutil
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import runner
from people import THINKING, interview
from runner import Nemoloc, print_header, print_row

# A name, and what measures it in seconds, given a binary.
Work = tuple[str, Callable[[Path], list[float]]]

LARGE = {"demand": 50_000, "sites": 5_000}
FEW_QUESTIONS = "--questions 6"


class Setting(NamedTuple):
    data: Path
    scratch: Path
    newest: Path


def embedded(binary: Path) -> Nemoloc:
    return Nemoloc(binary, runner.ROOT / "data", "8,16")


def fresh_sweep(nemoloc: Nemoloc, words: str) -> list[float]:
    """With no cache, so that enumeration or the search for best-known values counts."""
    with tempfile.TemporaryDirectory() as out:
        return [runner.clocked(lambda: nemoloc.run(f"sweep {words}", "--out", out))]


def waits(nemoloc: Nemoloc, words: str) -> list[float]:
    """For the first question, and for the slowest of the later ones and the recommendation."""
    command = nemoloc.command(f"decide --jsonl --threads 2 {words}")
    _, times = interview(command, lambda plan: plan[0] + plan[1], THINKING)
    return [times[0], max(times[1:])]


def study(_: Setting) -> Iterator[Work]:
    yield "The study, two threads", lambda binary: fresh_sweep(embedded(binary), "--threads 2")


def guided(_: Setting) -> Iterator[Work]:
    def timed(words: str) -> Callable[[Path], list[float]]:
        return lambda binary: [
            sum(
                float(run["seconds"])
                for run in embedded(binary).sweep(f"{words} --algorithms guided")
            )
        ]

    yield "The study's users under `guided`, 96 runs", timed("--runs 4")
    yield "The same at p = 10, 12 runs", timed("--p 10 --runs 1")


def generations(_: Setting) -> Iterator[Work]:
    def timed(
        words: str, measure: Callable[[list[runner.Row]], float]
    ) -> Callable[[Path], list[float]]:
        return lambda binary: [measure(embedded(binary).sweep(f"--p 4 --threads 1 {words}"))]

    plain = runner.seconds_per_generation
    crowd = "--users N --algorithms nich5 --population 300 --generations 100 --runs 8"
    yield "A linear generation", timed("--users N --algorithms nich10 --runs 200", plain)
    yield "The same with 300 plans", timed(crowd, plain)
    yield "An EA-UVF2 generation", timed("--users N --algorithms ea-uvf2 --runs 200", plain)


def choquet(_: Setting) -> Iterator[Work]:
    def timed(*sweeps: str) -> Callable[[Path], list[float]]:
        def measure(binary: Path) -> list[float]:
            each = (embedded(binary).sweep(f"--p 4 --threads 1 {words}") for words in sweeps)
            return [runner.seconds_per_choquet_generation([run for own in each for run in own])]

        return measure

    cells = f"--users {','.join(runner.MAX_DEVIATION_USERS)} --algorithms nich10,nich20"
    alone = [f"--users D --algorithms nich10 --runs 1 --seed {seed}" for seed in range(1, 25)]
    yield "A Choquet generation in a sweep", timed(f"{cells} --runs 32")
    yield "The same, thorough", timed(f"{cells} --runs 8 --solver thorough")
    yield "The same in a sweep of one run", timed(*alone)


def california(setting: Setting) -> Iterator[Work]:
    data, scratch, newest = setting

    def on_it(binary: Path) -> Nemoloc:
        return Nemoloc(binary, data / "california", "10,25")

    if not (data / "california").is_dir():
        return
    for p in (20, 100):
        # Both binaries grow a copy of one folder, and so have the same best-known values.
        common, prepared = f"sweep --p {p} --users N", scratch / f"p{p}"
        on_it(newest).run(f"{common} --algorithms ea-uvf --runs 1", "--out", prepared)

        def generation(
            binary: Path, common: str = common, prepared: Path = prepared
        ) -> list[float]:
            out = shutil.copytree(prepared, scratch / "grown")
            on_it(binary).run(f"{common} --algorithms ea-uvf1 --runs 5 --threads 1", "--out", out)
            runs = [r for r in runner.read_csv(out / "runs.csv") if r["algorithm"] == "ea-uvf1"]
            shutil.rmtree(out)
            return [runner.seconds_per_generation(runs)]

        yield f"An EA-UVF1 generation, California, p = {p}", generation
    only_optima = "--p 20 --users N,D --runs 1 --generations 0 --threads 2"
    yield "Best-known values there", lambda binary: fresh_sweep(on_it(binary), only_optima)


def questions(setting: Setting) -> Iterator[Work]:
    scratch = setting.scratch
    yield "p = 5: first; slowest later", lambda b: waits(embedded(b), f"--p 5 {FEW_QUESTIONS}")
    state = setting.data / "california"
    if state.is_dir():
        yield "California: the same", lambda b: waits(Nemoloc(b, state, "10,25"), "--p 20 --show 4")
    chance = random.Random(1)
    for name, count in LARGE.items():
        rows = (
            f"{index},{chance.uniform(35, 40):.5f},{chance.uniform(-100, -94):.5f},"
            f"{chance.randrange(2000)}"
            for index in range(count)
        )
        (scratch / f"{name}.csv").write_text("\n".join(["id,lat,lon,population", *rows]))
    words = f"--p 100 {FEW_QUESTIONS}"
    yield "50,000 × 5,000, p = 100: the same", lambda b: waits(Nemoloc(b, scratch, "15,30"), words)


def main() -> None:
    parts = {
        part.__name__: part for part in (study, guided, choquet, generations, california, questions)
    }
    parser = runner.parser(__doc__)
    parser.add_argument("earlier", type=Path, help="the binary to compare with")
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--data", type=Path, default=runner.ROOT / "../shared/data")
    parser.add_argument("--rounds", type=int, default=3, help="a figure is their median")
    args = parser.parse_args()
    print_header("Work", "Earlier", "Now", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        for part in args.parts:
            for name, measure in parts[part](Setting(args.data, Path(scratch), args.binary)):
                rounds = [(measure(args.earlier), measure(args.binary)) for _ in range(args.rounds)]
                earlier, now = (
                    [statistics.median(figure) for figure in zip(*side, strict=True)]
                    for side in zip(*rounds, strict=True)
                )
                times = ("; ".join(map(runner.duration, side)) for side in (earlier, now))
                ratios = (f"{old / new:.2f}" for old, new in zip(earlier, now, strict=True))
                print_row(name, *times, "; ".join(ratios))


if __name__ == "__main__":
    main()
