"""Run `solve` on the 40 OR-Library p-median graphs, against the published optima."""

import json
import math
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import runner

PROBLEMS = {"median": ("1,0,0,0,0", "pmedopt.txt"), "centre": ("0,1,0,0,0", "kcenteropt.txt")}


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("folder", type=Path, help="has pmed1.txt … and both lists of optima")
    parser.add_argument("--time", default="10", help="seconds for each graph")
    parser.add_argument("--jobs", type=int, default=1, help="graphs at once, a thread each")
    parser.add_argument("--problem", choices=PROBLEMS, action="append")
    args = parser.parse_args()

    def solved(problem: str, name: str, optimum: int) -> tuple[float, float]:
        """The gap to the optimum, and the seconds to a proof, loading included."""
        graph = args.folder / f"{name}.txt"
        flags = ["--weights", PROBLEMS[problem][0], "--time", args.time, "--threads", "1", "--json"]
        began = time.perf_counter()
        result = json.loads(runner.output([args.binary, "solve", "--orlib", graph, *flags]))
        seconds = time.perf_counter() - began if result["proven"] else math.inf
        mean, longest, *_ = result["objectives"]
        found: int = round(
            mean * int(graph.read_text().split()[0]) if problem == "median" else longest
        )
        if found != optimum:
            print(f"{problem} {name}: {found} against {optimum}", flush=True)
        return found / optimum - 1, seconds

    for problem in args.problem or PROBLEMS:
        lines = (args.folder / PROBLEMS[problem][1]).read_text().splitlines()
        names, optima = zip(*(ln.split() for ln in lines if ln.startswith("pmed")), strict=True)
        with ThreadPoolExecutor(args.jobs) as pool:
            results = pool.map(solved, [problem] * len(names), names, map(int, optima))
        gaps, times = zip(*results, strict=True)
        proofs = [seconds for seconds in times if seconds < math.inf]
        print(
            f"{problem}: optimal on {gaps.count(0)} of {len(gaps)}; {len(proofs)} proven, "
            f"{sum(seconds <= 1 for seconds in proofs)} within 1 s, "
            f"in {sum(proofs):.1f} s together and {max(proofs, default=0):.2f} s at the most"
        )


if __name__ == "__main__":
    main()
