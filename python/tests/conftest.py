import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def shared():
    """Outside data, which a checkout need not have beside it."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("it reads ../shared, which is absent")
    return folder


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    def run(words, *more, replies=None):
        arguments = [sys.executable, "-m", "nemoloc", *words.split(), *map(str, more)]
        done = subprocess.run(arguments, input=replies, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        if "--json" in words:
            lines = [json.loads(line) for line in done.stdout.splitlines()]
            return lines if "--jsonl" in words else lines[0]
        return done.stdout

    return run


@pytest.fixture
def frames():
    """Made-up demand and sites, also written to demand.csv and sites.csv."""
    random = np.random.default_rng(1)

    def places(count, letter):
        columns = {"lat": 45 + random.random(count) / 4, "lon": 10 + random.random(count) / 3}
        return pd.DataFrame(columns, pd.Index([f"{letter}{k}" for k in range(count)], name="id"))

    demand = places(60, "d").assign(population=random.integers(10, 900, 60))
    demand["over65"] = demand["population"] // random.integers(2, 9, 60)
    sites = places(14, "s").assign(rent=random.integers(20, 90, 14), room=9000)
    sites["existing"] = sites.index == "s3"
    demand.to_csv("demand.csv")
    sites.to_csv("sites.csv")
    return demand, sites


@pytest.fixture
def instance(frames):
    import nemoloc

    return nemoloc.Instance.from_frames(*frames, radii=(5, 10))
