"""Measure what docs/performance.md reports of whole sweeps, and print it as Markdown."""

import statistics
import time
from collections.abc import Callable

import runner
from runner import Nemoloc, Row, print_header, print_row


def choquet_seconds(runs: list[Row]) -> float:
    """For each Choquet generation. The run's linear start is charged to them too."""
    switched = [run for run in runs if run["choquet_from"]]
    generations = sum(int(run["generations"]) - int(run["choquet_from"]) for run in switched)
    return sum(float(run["seconds"]) for run in switched) / generations


def generations(nemoloc: Nemoloc) -> None:
    common = "--p 4 --threads 1 --algorithms nich10"
    linear = runner.seconds_per_generation(nemoloc.sweep(f"{common} --users N --runs 200"))
    choquet = choquet_seconds(nemoloc.sweep(f"{common} --users D --runs 50"))
    print_header("Generation", "Time")
    print_row("Linear", f"{linear * 1e6:.1f} µs")
    print_row("Choquet", f"{choquet * 1e6:.0f} µs")


def reference(nemoloc: Nemoloc) -> None:
    """Needs a binary built with the feature `highs`."""

    def first_run(user: str, solver: str, length: int) -> Row:
        flags = f"--users {user} --solver {solver} --generations {length}"
        return nemoloc.sweep(f"--p 4 --threads 1 --algorithms nich10 --runs 1 {flags}")[0]

    def per_generation(user: str, solver: str, start: int, end: int) -> float:
        short, long = (first_run(user, solver, length) for length in (start, end))
        more = int(long["generations"]) - int(short["generations"])
        return (float(long["seconds"]) - float(short["seconds"])) / more

    # Both solvers give the same linear verdicts, and so switch models together.
    switch = int(first_run("D", "native", 1000)["choquet_from"])
    print_header("Generations", "Native", "Reference", "Ratio")
    for name, user, start, end in [("Linear", "N", 0, 100), ("Choquet", "D", switch, switch + 20)]:
        native = statistics.median(per_generation(user, "native", start, end) for _ in range(9))
        highs = per_generation(user, "highs", start, end)
        times = f"{native * 1e6:.0f} µs", f"{highs * 1e3:.0f} ms", f"{highs / native:,.0f}"
        print_row(f"{name}, {start} to {end}", *times)


def threads(nemoloc: Nemoloc) -> None:
    def clocked(work: Callable[[str], object], words: str) -> float:
        began = time.perf_counter()
        work(words)
        return time.perf_counter() - began

    nemoloc.sweep("--p 4 --runs 1 --generations 0")
    print_header("Work", "One thread", "Two threads", "Ratio")
    cases: list[tuple[Callable[[str], object], str]] = [
        (nemoloc.sweep, "--p 4 --runs 4"),
        (nemoloc.run, "exact --p 5"),
    ]
    for work, words in cases:
        one, two = (clocked(work, f"{words} --threads {count}") for count in (1, 2))
        print_row(f"`{words}`", f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f}")


def quality(nemoloc: Nemoloc) -> None:
    print_header("User, solver", "Successes", "Mean generations (standard error)", "Time")
    for user in ("D", "D1234", "D1245"):
        for solver in ("native", "thorough"):
            flags = f"--p 4 --users {user} --algorithms nich10 --runs 100 --solver {solver}"
            runs = nemoloc.sweep(flags)
            won = [int(run["generations"]) for run in runs if run["success"] == "true"]
            error = statistics.stdev(won) / len(won) ** 0.5
            print_row(
                f"{user}, {solver}",
                f"{len(won)}/{len(runs)}",
                f"{statistics.mean(won):.0f} ({error:.0f})",
                f"{sum(float(run['seconds']) for run in runs):.1f} s",
            )


def main() -> None:
    parts = {part.__name__: part for part in (generations, reference, threads, quality)}
    parser = runner.parser(__doc__)
    runner.add_instance(parser)
    parser.add_argument("parts", nargs="+", choices=parts)
    args = parser.parse_args()
    for name in args.parts:
        parts[name](Nemoloc(args.binary, args.data, args.radii))
        print()


if __name__ == "__main__":
    main()
