"""Run `solve` on the 40 OR-Library p-median graphs, against the published optima."""

import json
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

    def gap(problem: str, name: str, optimum: int) -> float:
        graph = args.folder / f"{name}.txt"
        flags = ["--weights", PROBLEMS[problem][0], "--time", args.time, "--threads", "1", "--json"]
        result = json.loads(runner.output([args.binary, "solve", "--orlib", graph, *flags]))
        mean, longest, *_ = result["objectives"]
        found: int = round(
            mean * int(graph.read_text().split()[0]) if problem == "median" else longest
        )
        if found != optimum:
            print(f"{problem} {name}: {found} against {optimum}", flush=True)
        return found / optimum - 1

    for problem in args.problem or PROBLEMS:
        lines = (args.folder / PROBLEMS[problem][1]).read_text().splitlines()
        names, optima = zip(*(ln.split() for ln in lines if ln.startswith("pmed")), strict=True)
        with ThreadPoolExecutor(args.jobs) as pool:
            gaps = list(pool.map(gap, [problem] * len(names), names, map(int, optima)))
        print(f"{problem}: optimal on {gaps.count(0)} of {len(gaps)}; largest gap {max(gaps):.3%}")


if __name__ == "__main__":
    main()
