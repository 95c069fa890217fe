"""How often `decide` gives hidden people their best plan under a budget, and how long they wait.

The sites get made-up rents and capacities. Each person has random weights on the objectives, scaled
from best to worst on the exact front, and takes their sum or their maximum.
"""

import csv
import json
import random
import tempfile
from pathlib import Path

import runner
from people import SHAPES, THINKING, interview, person

OBJECTIVES = "mean,max,within:5,cost:rent,load"
SIGNS = (1, 1, -1, 1, 1)
RENTS = (50, 150)
# About five sites of middling rent, so that the largest plans must be cheap ones.
BUDGET = 560
# Shares of all the people, so that plans of three sites seldom have room.
CAPACITIES = (0.15, 0.35)


def write_sites(data: Path, count: int, path: Path, generator: random.Random) -> None:
    people = sum(float(row["population"]) for row in runner.read_csv(data / "demand.csv"))
    rows = runner.read_csv(data / "sites.csv")
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [*rows[0], "rent", "capacity"])
        writer.writeheader()
        for row in generator.sample(rows, min(count, len(rows))):
            capacity = round(people * generator.uniform(*CAPACITIES))
            writer.writerow({**row, "rent": generator.randint(*RENTS), "capacity": capacity})


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("--data", type=Path, default=runner.ROOT / "data")
    parser.add_argument("--sites", type=int, default=30, help="how many of the sites to draw")
    parser.add_argument("--people", type=int, default=50, help="of each shape")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--capacities", action="store_true")
    parser.add_argument("--waits-only", action="store_true", help="where the front is too large")
    args = parser.parse_args()

    generator = random.Random(args.seed)
    with tempfile.TemporaryDirectory() as folder:
        sites, front = Path(folder) / "sites.csv", Path(folder) / "front.csv"
        write_sites(args.data, args.sites, sites, generator)
        flags: list[str | Path] = ["--demand", args.data / "demand.csv", "--sites", sites]
        flags += ["--objectives", OBJECTIVES, "--p", "3..8", "--limit", f"cost:rent<={BUDGET}"]
        flags += ["--site-columns", "capacity=capacity"] if args.capacities else []
        if args.waits_only:
            solve = [args.binary, "solve", *flags, "--time", "0.5", "--json", "--weights"]
            alone = [",".join(str(int(j == k)) for j in range(5)) for k in range(5)]
            plans = [json.loads(runner.output([*solve, own]))["objectives"] for own in alone]
        else:
            runner.output([args.binary, "exact", *flags, "--force", "--front", front])
            names = OBJECTIVES.split(",")
            plans = [[float(row[name]) for name in names] for row in runner.read_csv(front)]
            print(f"{len(plans)} plans on the front\n")

        runner.print_header("Person", "Best plan", "Questions", "First wait", "Longest later wait")
        for shape in SHAPES:
            successes, waits = 0, []
            for _ in range(args.people):
                value = person(shape, plans, SIGNS, generator)
                command = [args.binary, "decide", "--jsonl", *flags]
                ending, own = interview(command, value, THINKING if args.waits_only else 0)
                plan = ending["recommendation"]["objectives"]
                successes += value(plan) <= min(map(value, plans))
                waits.append(own)
            runner.print_row(
                f"weighted {shape}",
                "unknown" if args.waits_only else f"{successes} of {args.people}",
                f"{sum(len(own) - 1 for own in waits) / args.people:.1f}",
                runner.duration(max(own[0] for own in waits)),
                runner.duration(max(max(own[1:], default=0) for own in waits)),
            )


if __name__ == "__main__":
    main()
