"""Simulated people for `decide --jsonl`."""

import json
import random
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

SHAPES: dict[str, Callable[[Iterable[float]], float]] = {"sum": sum, "maximum": max}

# A quick answer of a real person, in seconds.
THINKING = 3

Value = Callable[[list[float]], float]


def person(
    shape: str, plans: list[list[float]], signs: Sequence[int], generator: random.Random
) -> Value:
    """Random weights on the objectives, scaled over `plans`; a sign is -1 if more is better."""
    costs = [[sign * plan[k] for plan in plans] for k, sign in enumerate(signs)]
    scales = [(min(own), generator.expovariate(1) / (max(own) - min(own) or 1)) for own in costs]
    return lambda plan: SHAPES[shape](
        (sign * amount - best) * weight
        for sign, amount, (best, weight) in zip(signs, plan, scales, strict=True)
    )


def interview(
    command: list[str | Path], value: Value, thinking: float = 0
) -> tuple[dict[str, Any], list[float]]:
    """The last line, and the wait for each line. Each answer takes `thinking` seconds."""
    waits, began = [], time.perf_counter()
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        assert process.stdin and process.stdout
        for line in process.stdout:
            waits.append(time.perf_counter() - began)
            message = json.loads(line)
            if "recommendation" in message:
                return message, waits
            values = {own: value(message[own]["objectives"]) for own in "abcd" if own in message}
            best = min(values, key=values.__getitem__)
            time.sleep(thinking)
            print(best if len(set(values.values())) > 1 else "same", file=process.stdin, flush=True)
            began = time.perf_counter()
    raise SystemExit("decide ended without a recommendation")
