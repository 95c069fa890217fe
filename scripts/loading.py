"""Time and peak memory of loading made-up instances, from coordinates and from matrices."""

import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

import runner

# California's size, ten times its cells, and the size that must at least load.
SIZES = [(7_038, 1_189), (35_190, 2_378), (50_000, 5_000)]
LARGEST_MATRIX = 100_000_000


def write_places(path: Path, prefix: str, count: int) -> None:
    rows = (
        f"{prefix}{n},{random.uniform(33, 41):.6f},{random.uniform(-123, -115):.6f},{n % 9000}\n"
        for n in range(count)
    )
    path.write_text("id,lat,lon,population\n" + "".join(rows))


def write_matrix(path: Path, form: str, points: int, sites: int) -> None:
    costs = [f"{random.uniform(1, 900):.2f}" for _ in range(sites)]
    with path.open("w") as file:
        if form == "wide":
            file.write("id," + ",".join(f"s{site}" for site in range(sites)) + "\n")
            row = "@," + ",".join(costs) + "\n"
        else:
            file.write("demand,site,cost\n")
            row = "".join(f"@,s{site},{cost}\n" for site, cost in enumerate(costs))
        file.writelines(row.replace("@", f"d{point}") for point in range(points))


def check(binary: Path, folder: str, flags: list[str]) -> str:
    began = time.perf_counter()
    files = ["--demand", "demand.csv", "--sites", "sites.csv", "--radii", "10,25"]
    quiet = subprocess.DEVNULL
    command = [str(binary.resolve()), "check", *files, *flags]
    child = subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise SystemExit(f"{command} failed")
    return f"{time.perf_counter() - began:.2f} s, {usage.ru_maxrss / 1024:.0f} MB"


def main() -> None:
    binary: Path = runner.parser(__doc__).parse_args().binary
    random.seed(1)
    runner.print_header("Demand by sites", "Coordinates", "Wide matrix", "Long matrix")
    for points, sites in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            write_places(Path(folder, "demand.csv"), "d", points)
            write_places(Path(folder, "sites.csv"), "s", sites)
            cells = [check(binary, folder, []), "", ""]
            for place, form in enumerate(["wide", "long"], 1):
                if points * sites <= LARGEST_MATRIX:
                    write_matrix(Path(folder, "matrix.csv"), form, points, sites)
                    cells[place] = check(binary, folder, ["--matrix", "matrix.csv"])
            runner.print_row(f"{points:,} by {sites:,}", *cells)


if __name__ == "__main__":
    main()
