"""Run `solve` on the OR-Library warehouse location problems, against the published optima."""

import json
import tempfile
import time
from pathlib import Path

import runner

# The published optima have about seven digits.
OPTIMAL_WITHIN = 1e-5
LARGE = ("capa", "capb", "capc")


def write_instance(source: Path, folder: Path) -> list[str | Path]:
    """Writes a problem as CSV files, and returns their flags.

    The source gives the cost of serving all of a customer's demand; the matrix has it per unit.
    """
    words = iter(source.read_text().split())
    sites, customers = int(next(words)), int(next(words))
    site_rows = [f"{site},{next(words)},{float(next(words))}" for site in range(sites)]
    demand_rows, matrix_rows = [], []
    for customer in range(customers):
        demand = float(next(words))
        demand_rows.append(f"{customer},{demand}")
        matrix_rows += [f"{customer},{site},{float(next(words)) / demand}" for site in range(sites)]
    files = {
        "sites": ["id,capacity,fixed", *site_rows],
        "demand": ["id,population", *demand_rows],
        "matrix": ["demand,site,cost", *matrix_rows],
    }
    flags: list[str | Path] = ["--p", f"1..{sites}"]
    for name, rows in files.items():
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n")
        flags += [f"--{name}", folder / f"{name}.csv"]
    return flags


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("folder", type=Path, help="has cap41.txt … and both lists of optima")
    parser.add_argument("--time", type=float, default=2, help="seconds; capa to capc get 5 times")
    parser.add_argument("--seed", default="1")
    args = parser.parse_args()

    for kind in ("uncapacitated", "capacitated"):
        gaps, proofs = [], []
        for row in runner.read_csv(args.folder / f"{kind}.csv"):
            name, optimum = row["instance"], float(row["optimum"])
            with tempfile.TemporaryDirectory() as folder:
                flags = write_instance(args.folder / f"{name}.txt", Path(folder))
                flags += ["--time", str(args.time * (5 if name in LARGE else 1))]
                flags += ["--site-columns", "capacity=capacity"] if kind == "capacitated" else []
                words = (
                    f"solve --objectives total,cost:fixed --weights 1,1 --raw --seed {args.seed}"
                )
                flags += ["--threads", "1", "--json"]
                began = time.perf_counter()
                result = json.loads(runner.output([args.binary, *words.split(), *flags]))
            gaps.append(abs(result["value"] / optimum - 1))
            proofs += [time.perf_counter() - began] if result["proven"] else []
            if gaps[-1] > OPTIMAL_WITHIN:
                print(f"{kind} {name}: {result['value']} against {optimum}", flush=True)
        optimal = sum(gap <= OPTIMAL_WITHIN for gap in gaps)
        print(
            f"{kind}: optimal on {optimal} of {len(gaps)}, {len(proofs)} of them proven, "
            f"in {max(proofs, default=0):.2f} s at the most; "
            f"largest gap {max(gaps):.1e}",
            flush=True,
        )


if __name__ == "__main__":
    main()
