"""Time `solve` for attendance, spacing and a share against rivals.

With `--spopt` it needs `pip install highspy spopt`, and holds the spacing to that p-dispersion.
"""

import csv
import json
import random
import tempfile
import time
from pathlib import Path
from typing import Any

import everyday
import runner

RIVALS = 100
SAME_WITHIN = 1e-6


def solved(binary: Path, demand: Path, sites: Path, words: str) -> dict[str, Any]:
    """Also prints its row."""
    files: list[str | Path] = ["--demand", demand, "--sites", sites]
    began = time.perf_counter()
    result: dict[str, Any] = json.loads(
        runner.output([binary, "solve", *files, *words.split(), "--raw", "--json"])
    )
    seconds = runner.duration(time.perf_counter() - began)
    verdict = "proven" if result["proven"] else f"gap {result['gap']:.3%}"
    instance = f"{demand.parent.name}, {sites.name}"
    runner.print_row(instance, words, f"{result['objectives'][0]:.9g}", verdict, seconds)
    return result


def write_market(sites: list[runner.Row], path: Path, seed: int) -> None:
    """The rivals and the sizes are made up."""
    draw = random.Random(seed)
    rivals = set(draw.sample(range(len(sites)), RIVALS))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, [*sites[0], "rival", "size"])
        writer.writeheader()
        for place, site in enumerate(sites):
            writer.writerow({**site, "rival": int(place in rivals), "size": draw.randint(1, 5)})


def check_against_spopt(sites: list[runner.Row], p: int, spacing: float) -> None:
    import spopt_peer

    began = time.perf_counter()
    theirs = spopt_peer.greatest_spacing(everyday.great_circles(sites, sites), p)
    runner.print_row("spopt", f"p = {p}", theirs, "", runner.duration(time.perf_counter() - began))
    if theirs is None or abs(theirs - spacing) > SAME_WITHIN * spacing:
        raise SystemExit("spopt has not proven the same spacing")


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("data", type=Path, help="has orange-county and california")
    parser.add_argument("--long", default="60", help="the seconds of a long solve")
    parser.add_argument("--decays", nargs="*", default=["2", "10", "50"])
    parser.add_argument("--spopt", action="store_true")
    args = parser.parse_args()
    county, state = args.data / "orange-county", args.data / "california"

    runner.print_header("Instance", "Problem", "Amount", "Bound", "Time")
    for folder, p in [(county, 10), (county, 20), (state, 10), (state, 50)]:
        files = folder / "demand.csv", folder / "sites.csv"
        solved(args.binary, *files, f"--p {p} --objectives attendance:10")
        spread = solved(args.binary, *files, f"--p {p} --objectives spacing")
        if args.spopt and (folder, p) == (county, 10):
            check_against_spopt(runner.read_csv(files[1]), p, spread["objectives"][0])
    tracts = state / "demand.csv"
    for p in (5, 10, 20, 100):
        solved(args.binary, tracts, tracts, f"--p {p} --objectives spacing")
    with tempfile.TemporaryDirectory() as scratch:
        market = Path(scratch) / "sites.csv"
        for seed, decay in enumerate(args.decays):
            write_market(runner.read_csv(state / "sites.csv"), market, seed)
            words = f"--p 50 --objectives share:{decay} --site-columns rival=rival,size=size"
            for seconds in ("5", args.long):
                solved(args.binary, state / "demand.csv", market, f"{words} --time {seconds}")


if __name__ == "__main__":
    main()
