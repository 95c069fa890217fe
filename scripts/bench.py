"""Save a baseline of the criterion benchmarks, or compare with it and name the regressions.

scripts/bench.py save main
scripts/bench.py compare main --only kernel      (exits with 1 on a regression)
"""

import argparse
import json
import os
import subprocess
import time
from pathlib import Path

from runner import ROOT


def interval(folder: Path) -> tuple[float, float, float]:
    """The mean time, between the ends of its confidence interval."""
    mean = json.loads((folder / "estimates.json").read_text())["mean"]
    bounds = mean["confidence_interval"]
    return bounds["lower_bound"], mean["point_estimate"], bounds["upper_bound"]


def regressions(results: Path, baseline: str, since: float, tolerance: float) -> list[str]:
    fresh = [p.parent for p in results.rglob("new/estimates.json") if p.stat().st_mtime >= since]
    paired = sorted(new for new in fresh if (new.parent / baseline).is_dir())
    if not paired:
        raise SystemExit(f"no benchmark that ran has a baseline named {baseline!r}")
    found = []
    for new in paired:
        (_, before, slowest_before), (fastest_now, now, _) = map(
            interval, (new.parent / baseline, new)
        )
        if fastest_now > slowest_before * (1 + tolerance):
            name = json.loads((new / "benchmark.json").read_text())["full_id"]
            found.append(f"{name}: {now / before - 1:+.0%}")
    print(f"{len(paired)} benchmarks compared with {baseline!r}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=["save", "compare"])
    parser.add_argument("baseline")
    parser.add_argument("--only", default="", help="a regular expression on benchmark names")
    parser.add_argument("--features", default="", help="highs adds the reference solver")
    parser.add_argument("--tolerance", type=float, default=0.1, help="the slowdown that is noise")
    args = parser.parse_args()

    results = Path(os.environ.get("CRITERION_HOME", ROOT / "target/criterion")).resolve()
    mode = "--save-baseline" if args.action == "save" else "--baseline-lenient"
    command = ["cargo", "bench", "--bench", "speed", "--features", args.features]
    began = time.time()
    subprocess.run(
        [*command, "--", mode, args.baseline, args.only],
        cwd=ROOT,
        env={**os.environ, "CRITERION_HOME": str(results)},
        check=True,
    )
    if args.action == "compare":
        if slower := regressions(results, args.baseline, began, args.tolerance):
            raise SystemExit("regressions:\n  " + "\n  ".join(slower))
        print("no regressions")


if __name__ == "__main__":
    main()
