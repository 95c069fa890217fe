"""Compares every EPSG system with PROJ, by its code; and if in use, by its text in three dialects.

It fails if any point is more than 5 m off without a warning.
"""

import math
import sys
from collections import Counter

import numpy as np
import proj_reference as proj
import runner

VERDICTS = ("Within 5 m", "Warned of", "Not computed", "Silently off")


def verdict(reading: proj.Reading, sample: proj.Sample) -> tuple[str, float]:
    """With the greatest error of which nothing would be said."""
    if np.isnan(reading.lon_lat).any():
        return VERDICTS[2], math.nan
    errors = proj.metres_apart(reading.lon_lat, sample.lon_lat)
    silent = errors[reading.has_shift & reading.is_checked].max(initial=0)
    if silent > proj.TOLERANCE_METRES:
        return VERDICTS[3], silent
    return VERDICTS[0 if reading.has_shift.all() and reading.is_checked else 1], silent


def main() -> None:
    samples = [own for code in proj.codes() if (own := proj.sample(code))]
    in_use = [own for own in samples if not proj.is_withdrawn(own.code)]
    forms = {
        "Codes": [(f"EPSG:{own.code}", own) for own in samples],
        "Texts": [(text, own) for own in in_use for text in proj.texts(own.crs)],
    }
    runner.print_header("By", *VERDICTS)
    faults = []
    for form, jobs in forms.items():
        readings = proj.read([(system, own.coordinates) for system, own in jobs])
        counts: Counter[str] = Counter()
        for (system, own), reading in zip(jobs, readings, strict=True):
            found, metres = verdict(reading, own)
            counts[found] += 1
            if found == VERDICTS[3]:
                faults.append(f"EPSG:{own.code} is {metres:.0f} m off as {system[:70]}")
        runner.print_row(form, *(f"{counts[each]:,}" for each in VERDICTS))
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
