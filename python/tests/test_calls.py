"""Wrong arguments, progress, Ctrl-C, threads and forks."""

import multiprocessing
import signal
import subprocess
import sys
import threading

import nemoloc
import pytest
from nemoloc import Decision, Instance

EVEN = [1, 1, 1, 1, 1]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda own: nemoloc.solve(own, 99, EVEN), "p is 99"),
        (lambda own: nemoloc.solve(own, -1, EVEN), "p is a whole number"),
        (lambda own: nemoloc.solve(own, 2.5, EVEN), "p is a whole number"),
        (lambda own: nemoloc.solve(own, range(2, 9, 2), EVEN), "steps of 1"),
        (lambda own: nemoloc.solve(own, weights=EVEN), "p is required"),
        (lambda own: nemoloc.solve(own, 2), "weights are required"),
        (lambda own: nemoloc.solve(own, 2, [1, 1]), "5 numbers"),
        (lambda own: nemoloc.solve(own, 2, [float("nan")] * 5), "weights"),
        (lambda own: nemoloc.solve(own, 2, {"meen": 1}), "'meen' is not among"),
        (lambda own: nemoloc.solve(own, 2, EVEN, time=float("inf")), "time is inf"),
        (lambda own: nemoloc.solve(own, 2, EVEN, seed=-1), "seed: "),
        (lambda own: nemoloc.solve(own, 2, EVEN, threads=0), "threads is 0"),
        (lambda own: nemoloc.solve("demand.csv", 2, EVEN), "expected an Instance"),
        (lambda own: nemoloc.evaluate(own, []), "at least one site"),
        (lambda own: nemoloc.evaluate(own, ["s1", "s1"]), "named twice"),
        (lambda own: nemoloc.front(Instance.read(), 30), "too many plans"),
        (lambda own: nemoloc.sweep(own, algorithms="nick5"), "algorithms: "),
        (lambda own: nemoloc.sweep(own, p=2, runs=0), "runs"),
        (lambda own: nemoloc.sweep(own, p=2, solver="highs"), "highs"),
        (lambda own: Decision(own, 2, questions=-1), "questions"),
        (lambda own: Decision(own, 2, algorithm="ea-uvf"), "ea-uvf"),
        (lambda own: Decision(own, 2).answer(True), "'a', 'b' or 'same', not True"),
        (lambda own: Decision(own, 2).answer("c"), "only 2 plans"),
        (lambda own: Decision.among(nemoloc.front(own, 2), maximise="meen"), "did you mean"),
        (
            lambda own: Instance.read("none.csv", "sites.csv", radii=(5, 10)),
            "none.csv: cannot read",
        ),
    ],
)
def test_a_wrong_argument_is_a_value_error(instance, call, words):
    with pytest.raises(ValueError, match=words):
        call(instance)


def test_no_plan_has_its_own_error(frames):
    instance = Instance.from_frames(*frames, objectives="mean", limits=["max<=0.1"])
    with pytest.raises(nemoloc.NoPlanError, match="max"):
        nemoloc.solve(instance, 2)


def test_other_threads_run_meanwhile():
    """The search would go on for hours, were it not stopped by a thread that needs the GIL."""
    has_begun, has_run = threading.Event(), threading.Event()
    threading.Thread(target=lambda: has_begun.wait() and has_run.set(), daemon=True).start()

    def listen(progress):
        has_begun.set()
        if has_run.is_set():
            raise InterruptedError(progress.stage)

    with pytest.raises(InterruptedError, match="searching"):
        nemoloc.solve(Instance.read(), 40, EVEN, time=1e4, progress=listen)


@pytest.mark.parametrize(
    "call",
    [
        "solve(instance, 40, [1] * 5, time=1e4, progress=announce)",
        "solve(stated, (20, 40), [1, 1], time=1e4, progress=announce)",
        "front(instance, 9, force=True, progress=announce)",
        "sweep(instance, p=3, runs=10_000, progress=announce)",
    ],
)
def test_ctrl_c_stops_a_long_call(call):
    program = f"""
import signal, nemoloc
# A background job starts with the signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
instance, stated = nemoloc.Instance.read(), nemoloc.Instance.read(objectives="max,load")
def announce(now):
    if "sweep" not in {call!r} or now.done > 2:
        print(flush=True)
try:
    nemoloc.{call}
except KeyboardInterrupt:
    print("stopped", nemoloc.evaluate(instance, instance.site_ids[:2]).sites)
"""
    with subprocess.Popen(
        [sys.executable, "-c", program], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            assert "stopped ['5101798', '5099836']" in child.communicate(timeout=120)[0]
        finally:
            child.kill()


def test_a_stopped_sweep_keeps_its_runs(instance):
    study = {"p": 3, "runs": 300, "users": "D", "algorithms": ["nich5", "ea-uvf2"]}

    def stop(progress):
        if progress.stage == "running" and progress.done > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nemoloc.sweep(instance, "stopped", progress=stop, **study)
    heard = []
    resumed = nemoloc.sweep(instance, "stopped", progress=heard.append, **study)
    assert heard[-1].done == heard[-1].total < 600
    whole = nemoloc.sweep(instance, "whole", **study)
    assert resumed.drop(columns="seconds").equals(whole.drop(columns="seconds"))


def test_progress_is_shown_unless_turned_off(capsys, monkeypatch):
    monkeypatch.setattr("nemoloc._progress.FIRST_LINES_EVERY", 0.0)
    for progress in (True, False):
        nemoloc.solve(Instance.read(), 40, EVEN, time=0.2, progress=progress)
        assert ("nemoloc: searching" in capsys.readouterr().err) == progress


def least_mean(p):
    plan = nemoloc.solve(Instance.read(), p, [1, 0, 0, 0, 0], time=60)
    return plan.sites, plan.objectives, plan.loads.tolist(), plan.svg()


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_has_threads_of_its_own():
    expected = least_mean(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(least_mean, [2]).get(timeout=120) == expected
