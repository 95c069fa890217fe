"""Print a sweep of the paper's users by algorithm, pooled over p and over the users of a kind."""

import argparse
from pathlib import Path

import runner
from beside_published import pooled

KINDS = ("N", "D")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    cells = runner.read_csv(parser.parse_args().folder / "summary.csv")
    measures = ("successes", "generations", "questions")
    runner.print_header("Algorithm", *(f"{kind}: {own}" for kind in KINDS for own in measures))
    for algorithm in dict.fromkeys(cell["algorithm"] for cell in cells):
        own = [cell for cell in cells if cell["algorithm"] == algorithm]
        by_kind = (pooled([cell for cell in own if cell["user"][0] == kind]) for kind in KINDS)
        runner.print_row(algorithm, *(figure for figures in by_kind for figure in figures))


if __name__ == "__main__":
    main()
