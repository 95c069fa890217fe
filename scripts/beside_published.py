"""Print the table of docs/results.md: sweeps beside the published study, pooled over users."""

import argparse
from pathlib import Path

import runner
from runner import Row


def pooled(rows: list[Row]) -> str:
    """Successes, with the mean generations and questions of the successful runs."""
    successes = sum(int(row["successes"]) for row in rows)
    means = [
        f"{sum(float(r[name]) * int(r['successes']) for r in rows if r[name]) / successes:.0f}"
        for name in ("generations_mean", "questions_mean")
        if any(row[name] for row in rows)
    ]
    return f"{successes} ({', '.join(means)})"


def cell(row: Row) -> tuple[str, str, str]:
    return row["user"][0], row["p"], row["algorithm"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="sweeps of the paper's study")
    folders: list[Path] = parser.parse_args().folders
    published = runner.read_csv(runner.ROOT / "data/published-results.csv")
    studies = [published, *(runner.read_csv(folder / "summary.csv") for folder in folders)]
    runner.print_header("Users, p, algorithm", "Published", *(folder.name for folder in folders))
    for key in dict.fromkeys(map(cell, published)):
        results = (pooled([row for row in study if cell(row) == key]) for study in studies)
        runner.print_row(", ".join(key), *results)


if __name__ == "__main__":
    main()
