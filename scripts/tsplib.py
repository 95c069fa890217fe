"""Run `solve` for the least mean distance on TSPLIB's point sets, against the proven optima."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np
import runner


def write_instance(source: Path, folder: Path) -> None:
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


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("folder", type=Path, help="has the .tsp files and pmedian.csv")
    parser.add_argument("cases", nargs="*", metavar="NAME:P", help="by default, all")
    parser.add_argument("--time", default="5", help="seconds for each, on one thread")
    args = parser.parse_args()
    optima = {
        f"{row['instance']}:{row['p']}": int(row["optimum"])
        for row in runner.read_csv(args.folder / "pmedian.csv")
    }
    written = None
    with tempfile.TemporaryDirectory() as scratch:
        nemoloc = runner.Nemoloc(args.binary, Path(scratch), "100,200")
        for case in args.cases or optima:
            name, p = case.split(":")
            if name != written:
                write_instance(args.folder / f"{name}.tsp", Path(scratch))
                written = name
            words = f"solve --p {p} --objectives total --raw --time {args.time} --threads 1 --json"
            began = time.perf_counter()
            result = json.loads(nemoloc.run(words, "--matrix", Path(scratch) / "matrix.csv"))
            if result["bound"] > optima[case]:
                raise SystemExit(f"{case}: the bound {result['bound']} is false")
            excess = result["value"] / optima[case] - 1
            gap = "proven" if result["proven"] else f"a gap of {result['gap']:.4%}"
            seconds = time.perf_counter() - began
            print(f"{case}: {excess:.4%} above the optimum, {gap}, {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main()
