"""Run `solve` for the least mean distance on TSPLIB's point sets, against the proven optima."""

import json
import statistics
import tempfile
from pathlib import Path

import numpy as np
import runner

USUAL = ["pcb3038:100", "pcb3038:500", "rl5934:200", "rl5934:1000"]


def write_instance(source: Path, folder: Path) -> int:
    """Each point is a site and one person; the optima are for distances rounded down."""
    lines = source.read_text().split("NODE_COORD_SECTION")[1].splitlines()
    points = np.array([words[1:] for line in lines if len(words := line.split()) == 3], float)
    ids = [f"p{index}" for index in range(len(points))]
    (folder / "demand.csv").write_text("id,population\n" + "".join(f"{i},1\n" for i in ids))
    (folder / "sites.csv").write_text("\n".join(["id", *ids]))
    with (folder / "matrix.csv").open("w") as matrix:
        print("id", *ids, sep=",", file=matrix)
        for name, point in zip(ids, points, strict=True):
            lengths = np.linalg.norm(points - point, axis=1).astype(int).tolist()
            print(name, ",".join(map(str, lengths)), sep=",", file=matrix)
    return len(points)


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("folder", type=Path, help="has the .tsp files and pmedian.csv")
    parser.add_argument("cases", nargs="*", default=USUAL, metavar="NAME:P")
    parser.add_argument("--time", default="5", help="seconds for each, on one thread")
    args = parser.parse_args()
    optima = {
        f"{row['instance']}:{row['p']}": int(row["optimum"])
        for row in runner.read_csv(args.folder / "pmedian.csv")
    }
    gaps, written, points = [], None, 0
    with tempfile.TemporaryDirectory() as scratch:
        nemoloc = runner.Nemoloc(args.binary, Path(scratch), "100,200")
        for case in args.cases:
            name, p = case.split(":")
            if name != written:
                points, written = write_instance(args.folder / f"{name}.tsp", Path(scratch)), name
            words = f"solve --p {p} --weights 1,0,0,0,0 --time {args.time} --threads 1 --json"
            result = json.loads(nemoloc.run(words, "--matrix", Path(scratch) / "matrix.csv"))
            gaps.append(round(result["objectives"][0] * points) / optima[case] - 1)
            print(f"{case}: {gaps[-1]:.4%}", flush=True)
    print(f"mean gap: {statistics.mean(gaps):.4%}")


if __name__ == "__main__":
    main()
