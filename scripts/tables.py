"""How often `decide --alternatives` finds hidden people's best row, and how honest its chance is.

No row of a table dominates another. They lie on a plane, on a surface that bulges toward the ideal,
or on one that bulges away, in turn; each criterion has its own unit and direction.
"""

import random
import tempfile
from pathlib import Path

import runner
from people import SHAPES, interview, person

BANDS = ((0.98, "98% or more"), (0.9, "90 to 98%"), (0.5, "50 to 90%"), (0.0, "Under 50%"))


def table(rows: int, signs: list[int], kind: int, generator: random.Random) -> list[list[float]]:
    units = [sign * 10 ** generator.uniform(0, 4) for sign in signs]

    def row() -> list[float]:
        draws = [generator.expovariate(1) for _ in signs]
        shares = [draw / sum(draws) for draw in draws]
        costs = (shares, [1 - s**0.5 for s in shares], [s**0.5 for s in shares])[kind % 3]
        return [round(unit * cost, 6) for unit, cost in zip(units, costs, strict=True)]

    return [row() for _ in range(rows)]


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("--rows", type=int, default=1000)
    parser.add_argument("--criteria", type=int, nargs="+", default=list(range(3, 9)))
    parser.add_argument("--people", type=int, default=30, help="of each shape, a table each")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    generator, outcomes = random.Random(args.seed), []

    runner.print_header(
        "Criteria", *(f"Best row, {shape}" for shape in SHAPES), "Questions", "Wait"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for count in args.criteria:
            successes, waits = dict.fromkeys(SHAPES, 0), []
            for number in range(args.people):
                signs = [-1, *(generator.choice((-1, 1)) for _ in range(count - 1))]
                rows = table(args.rows, signs, number, generator)
                header = ["id", *(f"c{k}" for k in range(count))]
                lines = [header, *([f"r{index}", *map(str, row)] for index, row in enumerate(rows))]
                path.write_text("".join(",".join(line) + "\n" for line in lines))
                maximised = ",".join(f"c{k}" for k, sign in enumerate(signs) if sign < 0)
                flags: list[str | Path] = ["--alternatives", path, "--maximise", maximised]
                for shape in SHAPES:
                    value = person(shape, rows, signs, generator)
                    ending, own = interview([args.binary, "decide", "--jsonl", *flags], value)
                    is_best = value(ending["recommendation"]["objectives"]) <= min(map(value, rows))
                    successes[shape] += is_best
                    outcomes.append((ending["confidence"], is_best))
                    waits.append(own)
            runner.print_row(
                count,
                *(f"{won} of {args.people}" for won in successes.values()),
                f"{sum(len(own) - 1 for own in waits) / len(waits):.1f}",
                runner.duration(max(map(max, waits))),
            )

    print()
    runner.print_header("Stated chance", "Runs", "Mean stated", "Really the best")
    for least, label in BANDS:
        band = [outcome for outcome in outcomes if outcome[0] >= least]
        outcomes = [outcome for outcome in outcomes if outcome[0] < least]
        if band:
            means = (sum(column) / len(band) for column in zip(*band, strict=True))
            runner.print_row(label, len(band), *(f"{mean:.1%}" for mean in means))


if __name__ == "__main__":
    main()
