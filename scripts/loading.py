"""Time and peak memory of loading made-up instances, in every kind of format.

Layers are converted by GDAL's ogr2ogr, and skipped without it. With --beside, another binary is
run in turn on the formats that it reads.
"""

import gzip
import json
import math
import os
import random
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import runner

# California's size, and ten times its cells.
SIZES = [(7_038, 1_189), (35_190, 2_378)]
TRACT_CORNERS = 100
REPEATS = 3


def write_places(path: Path, prefix: str, count: int) -> None:
    rows = (
        f"{prefix}{n},{random.uniform(33, 41):.6f},{random.uniform(-123, -115):.6f},{n % 9000}\n"
        for n in range(count)
    )
    path.write_text("id,lat,lon,population\n" + "".join(rows))


def write_geojson(path: Path, places: list[runner.Row], corners: int) -> None:
    def feature(place: runner.Row) -> str:
        lon, lat = float(place["lon"]), float(place["lat"])
        turns = (2 * math.pi * corner / max(corners, 1) for corner in range(corners))
        ring = [[round(lon + math.cos(t) / 99, 6), round(lat + math.sin(t) / 99, 6)] for t in turns]
        area = {"type": "Polygon", "coordinates": [ring + ring[:1]]}
        geometry = area if corners else {"type": "Point", "coordinates": [lon, lat]}
        properties = {"id": place["id"], "population": int(place["population"])}
        return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})

    with path.open("w") as file:
        file.write('{"type": "FeatureCollection", "features": [\n')
        file.writelines(("," if n else "") + feature(place) for n, place in enumerate(places))
        file.write("]}\n")


def demand_files(folder: Path) -> Iterator[tuple[str, Path]]:
    yield "Coordinates, CSV", folder / "demand.csv"
    places, layer = runner.read_csv(folder / "demand.csv"), folder / "layer.geojson"
    write_geojson(layer, places, 0)
    yield "Points, GeoJSON", layer
    write_geojson(layer, places, TRACT_CORNERS)
    yield "Polygons, GeoJSON", layer
    conversions = [
        ("Polygons, shapefile", "tracts.shp", []),
        ("Polygons, zipped shapefile", "tracts.shp.zip", []),
        ("Polygons, GeoPackage in another system", "tracts.gpkg", ["-t_srs", "EPSG:3310"]),
        ("Polygons, well-known text", "tracts.csv", ["-lco", "GEOMETRY=AS_WKT"]),
    ]
    for title, name, options in conversions if shutil.which("ogr2ogr") else []:
        runner.output(["ogr2ogr", folder / name, layer, *options])
        yield title, folder / name


def matrix_files(path: Path, points: int, sites: int) -> Iterator[tuple[str, Path]]:
    costs = [f"{random.uniform(1, 900):.2f}" for _ in range(sites)]
    line, ids = ",".join(costs), ",".join(f"s{site}" for site in range(sites))
    pairs = "".join(f"@,s{site},{cost}\n" for site, cost in enumerate(costs))
    routes = ",".join(f'{{"time":{cost}}}' for cost in costs)
    # Each form's start, its rows with @ for the demand point's id, what joins them, and its end.
    forms = [
        ("Wide matrix", f"id,{ids}\n", f"@,{line}\n", "", ""),
        ("Long matrix", "demand,site,cost\n", pairs, "", ""),
        ("Long matrix, gzip", "demand,site,cost\n", pairs, "", ""),
        ("Grid without ids", "", f"{line}\n", "", ""),
        ("OSRM's JSON", '{"durations":[', f"[{line}]", ",", "]}"),
        ("Valhalla's JSON", '{"sources_to_targets":[', f"[{routes}]", ",", "]}"),
    ]
    for title, start, row, joint, end in forms:
        with gzip.open(path, "wt", 1) if "gzip" in title else path.open("w") as file:
            file.write(start)
            rows = ((joint if n else "") + row.replace("@", f"d{n}") for n in range(points))
            file.writelines(rows)
            file.write(end)
        yield title, path


def check(binary: Path, flags: list[str | Path]) -> tuple[float, float] | None:
    """Seconds and megabytes, or nothing if the files are refused."""
    began, quiet = time.perf_counter(), subprocess.DEVNULL
    command = [binary, "check", "--radii", "10,25", *flags]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=quiet, stderr=quiet).pid, 0)
    return (time.perf_counter() - began, usage.ru_maxrss / 1024) if status == 0 else None


def measure(binaries: list[Path], flags: list[str | Path]) -> str:
    rounds = [[check(binary, flags) for binary in binaries] for _ in range(REPEATS)]
    own, *others = (min(filter(None, runs), default=None) for runs in zip(*rounds, strict=True))
    if own is None:
        raise SystemExit(f"{binaries[0]} refuses {flags}")
    ratios = "".join(f" ({own[0] / other[0]:.2f} of the other's time)" for other in others if other)
    return f"{own[0]:.2f} s, {own[1]:.0f} MB{ratios}"


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("--beside", type=Path, help="another binary to compare with")
    args = parser.parse_args()
    binaries = [args.binary, *([args.beside] if args.beside else [])]
    random.seed(1)
    table: dict[str, list[str]] = {}
    for points, sites in SIZES:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_places(folder / "demand.csv", "d", points)
            write_places(folder / "sites.csv", "s", sites)
            before: list[str | Path] = ["--sites", folder / "sites.csv", "--demand"]
            for title, path in demand_files(folder):
                table.setdefault(title, []).append(measure(binaries, [*before, path]))
            before += [folder / "demand.csv", "--matrix"]
            for title, path in matrix_files(folder / "matrix", points, sites):
                table.setdefault(title, []).append(measure(binaries, [*before, path]))
    runner.print_header("Format", *(f"{points:,} by {sites:,}" for points, sites in SIZES))
    for title, cells in table.items():
        runner.print_row(title, *cells)


if __name__ == "__main__":
    main()
