"""Python and the command line give the same results."""

import nemoloc
import pandas as pd
import pytest
from nemoloc import Decision, Instance

FILES = "--demand demand.csv --sites sites.csv"
PAPERS = f"{FILES} --radii 5,10"
STATED = (
    f"{FILES} --objectives mean,within:5@over65,cost:rent --limit cost:rent<=260 "
    "--site-columns capacity=room,open=existing"
)
PROBLEM = {"objectives": ["mean", "within:5@over65", "cost:rent"], "limits": "cost:rent<=260"}


def test_solve_and_its_assignment(frames, command):
    demand, sites = frames
    expected = command(f"solve {STATED} --p 3..5 --weights 2,1,1 --json --csv plan.csv")
    trips = pd.read_csv("plan.csv", index_col="demand_id")
    for instance in [
        Instance.read("demand.csv", "sites.csv", capacities="room", open="s3", **PROBLEM),
        Instance.from_frames(*frames, capacities=sites["room"], open=sites["existing"], **PROBLEM),
    ]:
        for p in (range(3, 6), (3, 5), "3..5"):
            plan = nemoloc.solve(instance, p, {"cost:rent": 1, "mean": 2, "within:5@over65": 1})
            assert (plan.sites, plan.objectives) == (expected["sites"], expected["objectives"])
        assert plan.loads.tolist() == pytest.approx(expected["loads"])
        assert plan.assignment.index.tolist() == trips.index.tolist()
        for column in plan.assignment:
            assert plan.assignment[column].tolist() == pytest.approx(trips[column].tolist())
        assert nemoloc.evaluate(instance, plan.sites) == plan


def test_front(instance, command):
    expected = command(f"exact {PAPERS} --p 3 --json --front front.csv")
    written = pd.read_csv("front.csv", dtype=str)
    front = nemoloc.front(instance, 3)
    assert front["sites"].map(";".join).tolist() == written["sites"].tolist()
    assert (
        front[instance.objectives].to_numpy() == written.iloc[:, 1:6].map(float).to_numpy()
    ).all()
    assert list(front.attrs["nadir"].values()) == expected["nadir"]


def answer_all(decision, value):
    replies = []
    while (question := decision.question()) is not None:
        values = {letter: value(own.objectives) for letter, own in question.plans.items()}
        replies.append(min(values, key=values.get))
        decision.answer(replies[-1])
    return "\n".join(replies)


@pytest.mark.parametrize(("algorithm", "show"), [("guided", 2), ("guided", 4), ("nich10", 2)])
def test_decision_and_its_saved_answers(instance, command, algorithm, show):
    decision = Decision(
        instance, 3, algorithm=algorithm, questions=12, show=show, save="answers.json"
    )
    replies = answer_all(decision, lambda own: 2 * own["mean"] + own["max"])
    advice = decision.recommendation()
    words = f"decide {PAPERS} --p 3 --jsonl --questions 12 --show {show} --algorithm {algorithm}"
    for last in (
        command(words, replies=replies),
        command(f"{words} --save answers.json", replies=""),
    ):
        assert last[-1]["recommendation"]["sites"] == advice.plan.sites
        assert (last[-1]["confidence"], last[-1]["questions"]) == (
            advice.confidence,
            advice.questions,
        )
        assert (last[-1]["expected_loss"], last[-1]["summary"]) == (
            advice.expected_loss,
            advice.summary,
        )
        others = last[-1]["runners_up"]
        assert [own["expected_loss"] for own in others] == advice.runner_up_losses
        as_good = [own["sites"] for own in others if own["is_as_good"]]
        assert as_good == [own.sites for own in advice.as_good]
    decision.undo()
    assert decision.question().number == decision.answered + 1 == advice.questions


def test_decision_among_rows(instance, command):
    table = nemoloc.front(instance, 3).assign(id=lambda own: own.index)
    table.drop(columns="sites").to_csv("table.csv", index=False)
    words = "decide --alternatives table.csv --maximise within:5,within:10 --jsonl"
    for source in (table, "table.csv"):
        decision = Decision.among(source, maximise=instance.maximised)
        replies = answer_all(decision, lambda own: -own["within:5"])
        advice = decision.recommendation()
        assert str(advice.plan.id) == command(words, replies=replies)[-1]["recommendation"]["id"]
        assert advice.plan.objectives["within:5"] == table["within:5"].max()
        assert advice.to_frame().columns.tolist() == ["id", *instance.objectives, "chance"]


def assert_is_written(runs, folder):
    written = pd.read_csv(
        f"{folder}/runs.csv",
        converters=dict.fromkeys(("brsd", "best_value"), float),
        dtype={"best_sites": str},
    )
    runs = runs.assign(best_sites=runs["best_sites"].map(";".join))
    frames = (
        own.drop(columns="seconds").astype({"choquet_from": float}) for own in (runs, written)
    )
    pd.testing.assert_frame_equal(*frames, check_dtype=False, rtol=1e-14)


def test_sweep(instance, command):
    command(f"sweep {PAPERS} --p 3 --runs 2 --algorithms nich5,ea-uvf2,guided --out theirs")
    runs = nemoloc.sweep(instance, out="ours", p=3, runs=2, algorithms="nich5,ea-uvf2,guided")
    assert len(runs) == 72 and runs.attrs["report"].endswith("report.html")
    assert_is_written(runs, "theirs")
    # The command line takes the frames' folder for its own, and adds to it.
    command(f"sweep {PAPERS} --p 3 --runs 3 --algorithms nich5,ea-uvf2,guided --out ours")
    assert len(pd.read_csv("ours/runs.csv")) == 108


def test_sweep_of_a_study_file(frames, command, tmp_path):
    study = (
        'p = [2]\nruns = 9\n[instance]\ndemand = "demand.csv"\nsites = "sites.csv"\nradii = [5, 10]'
    )
    (tmp_path / "study.toml").write_text(study)
    command("sweep --config study.toml --runs 1 --users D --out theirs")
    assert_is_written(nemoloc.sweep(config=tmp_path / "study.toml", runs=1, users=["D"]), "theirs")
    with pytest.raises(ValueError, match="trace would replace .*demand.csv, which is an input"):
        nemoloc.sweep(config="study.toml", trace="demand.csv")
