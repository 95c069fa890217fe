"""Print the table of docs/results.md: sweeps beside the published study, pooled over users."""

import argparse
from pathlib import Path

import runner
from runner import Row


def pooled(rows: list[Row]) -> list[str]:
    """Successes, and the mean generations and questions of the successful runs."""
    successes = sum(int(row["successes"]) for row in rows)

    def mean(name: str) -> str:
        totals = [float(row[name]) * int(row["successes"]) for row in rows if row[name]]
        return f"{sum(totals) / successes:.0f}" if totals else ""

    return [str(successes), mean("generations_mean"), mean("questions_mean")]


def cell(row: Row) -> tuple[str, str, str]:
    return row["user"][0], row["p"], row["algorithm"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="sweeps of the paper's study")
    folders: list[Path] = parser.parse_args().folders
    published = runner.read_csv(runner.ROOT / "data/published-results.csv")
    studies = [published, *(runner.read_csv(folder / "summary.csv") for folder in folders)]
    names = [folder.name for folder in folders]
    measures = ["Successes", "Generations", "Questions"]
    headings = (heading for measure in measures for heading in [f"{measure}: paper", *names])
    runner.print_header("Users", "p", "Algorithm", *headings)
    for key in dict.fromkeys(map(cell, published)):
        results = [pooled([row for row in study if cell(row) == key]) for study in studies]
        runner.print_row(*key, *(value for group in zip(*results, strict=True) for value in group))


if __name__ == "__main__":
    main()
