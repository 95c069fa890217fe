"""Time proofs of everyday problems on one thread: ours, and beside them HiGHS's and spopt's.

Our time is the whole process. HiGHS gets the file of `--model`, and is timed once it has read it.
spopt's includes building its model. With `--peers` it needs `pip install highspy spopt`.
"""

import json
import math
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import everyday
import runner

# Each side may be a millionth from the optimum.
SAME_WITHIN = 3e-6


@dataclass
class Outcome:
    seconds: float
    is_proven: bool
    value: float = math.inf
    """Of the best plan found."""
    bound: float = -math.inf


def ours(binary: Path, problem: everyday.Problem, *flags: str | Path) -> Outcome:
    command = [binary, "solve", *problem.flags(), "--threads", "1", "--json", *flags]
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - began
    if "no plan with" in done.stderr:
        is_proven = "this is proven" in done.stderr
        return Outcome(seconds, is_proven, bound=math.inf if is_proven else -math.inf)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    result = json.loads(done.stdout)
    return Outcome(seconds, result["proven"], result["value"], result.get("bound", -math.inf))


def by_highs(model: Path, limit: float) -> Outcome:
    import highspy

    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6, "time_limit": limit}
    for name, setting in options.items():
        highs.setOptionValue(name, setting)
    highs.readModel(str(model))
    seconds = runner.clocked(highs.run)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Outcome(seconds, True, bound=math.inf)
    is_proven = status == highspy.HighsModelStatus.kOptimal
    return Outcome(seconds, is_proven, info.objective_function_value, info.mip_dual_bound)


def by_spopt(problem: everyday.Problem, limit: float) -> Outcome | None:
    import spopt_peer

    if not spopt_peer.has_model(problem):
        return None
    began = time.perf_counter()
    value = spopt_peer.least_value(problem, limit)
    seconds = time.perf_counter() - began
    return Outcome(seconds, False) if value is None else Outcome(seconds, True, value, value)


def check(name: str, outcomes: list[Outcome]) -> None:
    bound, value = max(own.bound for own in outcomes), min(own.value for own in outcomes)
    if bound > value + SAME_WITHIN * abs(value):
        raise SystemExit(f"{name}: a bound is false: {outcomes}")


def summary(outcomes: list[Outcome]) -> str:
    """One that is not proven counts at the time when it was stopped."""
    if not outcomes:
        return ""
    mean = statistics.geometric_mean(own.seconds for own in outcomes)
    return f"{sum(own.is_proven for own in outcomes)} of {len(outcomes)}, {runner.duration(mean)}"


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("data", type=Path, help="has orange-county and california")
    parser.add_argument("--p", type=int, nargs="*", default=[10, 20, 30, 40, 50, 60])
    parser.add_argument("--time", default="5", help="our seconds for each")
    parser.add_argument("--peers", type=float, metavar="SECONDS", help="theirs")
    args = parser.parse_args()

    table: dict[str, list[list[Outcome]]] = defaultdict(lambda: [[], [], []])
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch) / "model.mps"
        for problem in everyday.problems(args.data, Path(scratch), args.p):
            outcomes: list[Outcome | None] = [ours(args.binary, problem, "--time", args.time)]
            if args.peers:
                ours(args.binary, problem, "--time", "0.01", "--model", model)
                outcomes += [by_highs(model, args.peers), by_spopt(problem, args.peers)]
            check(problem.name, [own for own in outcomes if own])
            print(problem.name, *filter(None, outcomes), flush=True)
            for column, outcome in enumerate(outcomes):
                for row in (problem.name.split("/")[0], "All"):
                    table[row][column] += [outcome] if outcome else []

    runner.print_header("Proven, and the geometric mean time", "nemoloc", "HiGHS", "spopt")
    for family in sorted(table, key=lambda name: name == "All"):
        runner.print_row(family, *map(summary, table[family]))


if __name__ == "__main__":
    main()
