"""Run the study on knapsacks with known fronts, and print how near each algorithm comes."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import runner

ALGORITHMS = ("guided", "nich10", "nich10-informed", "ea-uvf", "ea-uvf1", "ea-uvf2")
# A share of the range of the user's value over the front.
NEAR = 0.01


def worst_values(knapsack: Path, folder: Path) -> dict[str, float]:
    """Each user's worst value on the front."""
    lines = [line.split() for line in knapsack.read_text().splitlines() if line.strip()]
    front = [[float(word) for word in line] for line in lines[int(lines[0][0]) + 3 :]]
    ranges = [(max(profits), min(profits)) for profits in zip(*front, strict=True)]

    def terms(weights: list[float], profits: list[float]) -> Iterator[float]:
        for weight, profit, (best, worst) in zip(weights, profits, ranges, strict=True):
            yield weight * (best - profit) / (best - worst)

    return {
        user["name"]: max(
            (sum if user["kind"] == "front-sum" else max)(terms(user["weights"], profits))
            for profits in front
        )
        for user in json.loads((folder / "sweep.json").read_text())["users"]
    }


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("folder", type=Path, help="has the knapsacks, as *.in")
    parser.add_argument("--users", type=int, nargs=2, default=[1, 10], help="first and last number")
    parser.add_argument("--seed", default="1")
    parser.add_argument("--algorithms", nargs="+", default=ALGORITHMS)
    args = parser.parse_args()
    numbers = range(args.users[0], args.users[1] + 1)
    users = ",".join(f"{shape}{number}" for shape in ("sum", "max") for number in numbers)
    words = f"sweep --users {users} --runs 1 --questions 30 --seed {args.seed} --algorithms"

    # By row and algorithm: whether each run was optimal, whether it was near, and its questions.
    outcomes: dict[str, dict[str, list[tuple[bool, bool, int]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for knapsack in sorted(args.folder.glob("*.in")):
        with tempfile.TemporaryDirectory() as out:
            flags = [",".join(args.algorithms), "--knapsack", knapsack, "--out", out]
            runner.output([args.binary, *words.split(), *flags])
            worst = worst_values(knapsack, Path(out))
            optima = json.loads((Path(out) / "sweep.json").read_text())["optima"]
            best = {optimum["user"]: optimum["value"] for optimum in optima}
            for run in runner.read_csv(Path(out) / "runs.csv"):
                user = run["user"]
                is_near = float(run["best_value"]) - best[user] <= NEAR * (worst[user] - best[user])
                outcome = (run["success"] == "true", is_near, int(run["questions"]))
                for row in (knapsack.stem, f"All, {user[:3]} users", "All"):
                    outcomes[row][run["algorithm"]].append(outcome)

    def mean(row: str, algorithm: str, part: int) -> float:
        runs = outcomes[row][algorithm]
        return sum(run[part] for run in runs) / len(runs)

    runner.print_header("Optimal; within 1%", *args.algorithms)
    for row in sorted(outcomes):
        cells = (f"{mean(row, own, 0):.1%}; {mean(row, own, 1):.1%}" for own in args.algorithms)
        runner.print_row(row, *cells)
    runner.print_row("Questions", *(f"{mean('All', own, 2):.1f}" for own in args.algorithms))


if __name__ == "__main__":
    main()
