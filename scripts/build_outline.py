"""Rebuild data/counties.geojson from the US Census Bureau's county boundaries (public domain).

They come as TopoJSON in the npm package us-atlas 3.0.1, which `npm ci` installs.
"""

import argparse
import json
from itertools import accumulate
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NEW_JERSEY = "34"
# About ten metres, which is finer than the source.
DECIMALS = 4

Position = list[float]


def decoded_arc(topology: dict[str, Any], index: int) -> list[Position]:
    """An arc is a list of steps on a grid; a negative index is the complement of a reversed one."""
    steps = topology["arcs"][index if index >= 0 else ~index]
    scale, shift = (topology["transform"][key] for key in ("scale", "translate"))
    axes = (
        [round(cell * scale[k] + shift[k], DECIMALS) for cell in accumulate(s[k] for s in steps)]
        for k in (0, 1)
    )
    positions = [list(position) for position in zip(*axes, strict=True)]
    return positions if index >= 0 else positions[::-1]


def feature(topology: dict[str, Any], county: dict[str, Any]) -> dict[str, Any]:
    def ring(indices: list[int]) -> list[Position]:
        arcs = [decoded_arc(topology, index) for index in indices]
        return [arcs[0][0], *(position for arc in arcs for position in arc[1:])]

    parts = [county["arcs"]] if county["type"] == "Polygon" else county["arcs"]
    polygons = [[ring(indices) for indices in part] for part in parts]
    geometry = {"type": "MultiPolygon", "coordinates": polygons}
    return {"type": "Feature", "properties": county["properties"], "geometry": geometry}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "data")
    out: Path = parser.parse_args().out
    topology = json.loads((ROOT / "node_modules/us-atlas/counties-10m.json").read_text("utf-8"))
    counties = sorted(topology["objects"]["counties"]["geometries"], key=lambda own: own["id"])
    features = [feature(topology, own) for own in counties if own["id"].startswith(NEW_JERSEY)]
    rows = ",\n".join(json.dumps(own, separators=(",", ":")) for own in features)
    out.mkdir(parents=True, exist_ok=True)
    text = f'{{"type":"FeatureCollection","features":[\n{rows}\n]}}\n'
    (out / "counties.geojson").write_text(text, "utf-8", newline="\n")
    print(f"{len(features)} counties")


if __name__ == "__main__":
    main()
