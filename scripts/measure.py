"""Measure what docs/performance.md reports of whole sweeps, and print it as Markdown."""

import json
import statistics
from collections.abc import Callable
from functools import partial
from typing import Any

import runner
from runner import Nemoloc, duration, print_header, print_row

# The reference takes seconds for a generation, so it runs only a stretch of each of these runs.
REFERENCE_RUNS = 5
STRETCHES = {"Linear": 30, "Choquet": 3}
CROWDED_RUNS = 20


def reference(nemoloc: Nemoloc) -> None:
    """Needs a binary built with the feature `highs`."""

    def one_run(user: str, solver: str, seed: int, length: int) -> Any:
        """As the journal has it, with the time that went into each model."""
        flags = f"--users {user} --solver {solver} --seed {seed} --generations {length}"
        with nemoloc.swept(f"--p 4 --threads 1 --algorithms nich10 --runs 1 {flags}") as out:
            return json.loads((out / "runs.journal").read_text().split(" ", 1)[1])

    def per_generation(model: str, solver: str, seed: int) -> float:
        user, start, part = "N", 0, "lp_seconds"
        if model == "Choquet":
            # All solvers give the same linear verdicts, and so switch models together.
            start = one_run("D", "native", seed, 1000)["choquet_from"]
            user, part = "D", "nelder_mead_seconds"
        run = one_run(user, solver, seed, start + STRETCHES[model])
        return float(run["tally"][part] / (run["generations"] - start))

    solvers = ("highs", "thorough", "native")
    print_header("Solving, in a generation", *solvers, "Ratios")
    for model in STRETCHES:
        seeds = range(1, REFERENCE_RUNS + 1)
        times = [[per_generation(model, solver, seed) for seed in seeds] for solver in solvers]
        ratios = []
        for ours in times[1:]:
            each = [theirs / own for theirs, own in zip(times[0], ours, strict=True)]
            ratios.append(f"{sum(times[0]) / sum(ours):,.0f} ({min(each):,.0f}-{max(each):,.0f})")
        print_row(model, *(duration(statistics.mean(own)) for own in times), "; ".join(ratios))


def threads(nemoloc: Nemoloc) -> None:
    nemoloc.sweep("--p 4 --runs 1 --generations 0")
    print_header("Work", "One thread", "Two threads", "Ratio")
    cases: list[tuple[Callable[[str], object], str]] = [
        (nemoloc.sweep, "--p 4 --runs 4"),
        (nemoloc.run, "exact --p 5"),
    ]
    for work, words in cases:
        one, two = (runner.clocked(partial(work, f"{words} --threads {n}")) for n in (1, 2))
        print_row(f"`{words}`", duration(one), duration(two), f"{one / two:.2f}")


def crowd(nemoloc: Nemoloc) -> None:
    """Single runs of 300 plans that reach the Choquet model, on one thread and two in turn."""
    flags = "--p 5 --users D --algorithms nich2 --population 300 --runs 1"
    seconds = {1: 0.0, 2: 0.0}
    for seed in range(1, CROWDED_RUNS + 1):
        for count in seconds:
            [run] = nemoloc.sweep(f"{flags} --seed {seed} --threads {count}")
            seconds[count] += float(run["seconds"]) if run["choquet_from"] else 0
    print_header("Work", "One thread", "Two threads", "Ratio")
    print_row(f"`{flags}`", *map(duration, seconds.values()), f"{seconds[1] / seconds[2]:.2f}")


def quality(nemoloc: Nemoloc, solver: str = "native") -> None:
    print_header(f"User, {solver}", "Successes of 100", "Mean generations ± standard error")
    for user in runner.MAX_DEVIATION_USERS:
        flags = f"--p 4 --users {user} --algorithms nich10 --runs 100 --solver {solver}"
        won = [int(run["generations"]) for run in nemoloc.sweep(flags) if run["success"] == "true"]
        error = statistics.stdev(won) / len(won) ** 0.5
        print_row(user, len(won), f"{statistics.mean(won):.0f} ± {error:.0f}")


def thorough(nemoloc: Nemoloc) -> None:
    quality(nemoloc, "thorough")


def main() -> None:
    parts: dict[str, Callable[[Nemoloc], None]] = {
        part.__name__: part for part in (reference, threads, crowd, quality, thorough)
    }
    parser = runner.parser(__doc__)
    runner.add_instance(parser)
    parser.add_argument("parts", nargs="+", choices=parts)
    args = parser.parse_args()
    for name in args.parts:
        parts[name](Nemoloc(args.binary, args.data, args.radii))
        print()


if __name__ == "__main__":
    main()
