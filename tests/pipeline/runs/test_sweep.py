import pickle
import subprocess
import sys
from concurrent.futures import Future
from contextlib import nullcontext
from itertools import pairwise
from types import SimpleNamespace

import pandas as pd
import pytest

import fareline
from fareline.common.files import sha256
from fareline.pipeline.runs.cluster import solve_on_cluster
from fareline.pipeline.settings.file import load_study
from support.cli import run_cli
from support.feeds import week_town
from support.networks import crossing, saved
from support.outputs import SAMPLE_TOWN
from support.shared import shared

# In a process of its own, because Dask leaves threads and sockets behind.
CLUSTER = """
import sys
from distributed import LocalCluster
options = dict(host="127.0.0.1", dashboard_address=None, n_workers=2, threads_per_worker=1)
with LocalCluster(scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def cluster():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", CLUSTER], **pipes) as process:
        yield process.stdout.readline().strip()


@pytest.mark.slow
def test_propositions_7_and_8_on_a_real_feed_locally_and_on_dask(tmp_path, cluster):
    options = ["--fares", "flat", "--over", "cost_per_hour", "--values", "5,15,25,40,80"]
    command = [sys.executable, "-m", "fareline", "sweep", shared("feeds/cairns.zip"), *options]
    subprocess.run([*command, "-o", tmp_path / "here"], check=True)
    subprocess.run([*command, "-o", tmp_path / "there", "--dask", cluster], check=True)
    here, there = (pd.read_csv(tmp_path / name / "sweep.csv") for name in ("here", "there"))
    pd.testing.assert_frame_equal(here, there, rtol=1e-9)
    best = here[here["plan"] == "flat"]
    assert len(best) == 5 and best["vehicle_km"].iloc[0] > 2 * best["vehicle_km"].iloc[-1]
    for cheaper, dearer in pairwise(best.itertuples()):
        assert dearer.profit < cheaper.profit and dearer.vehicle_km <= cheaper.vehicle_km
    assert (tmp_path / "here" / "sweep.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_review_finds_the_same_plans_on_dask(tmp_path, cluster):
    feed, settings = week_town().write(tmp_path / "town.zip"), {"window": "07:00-09:00"}
    here, there = (fareline.review(feed, **settings, **more) for more in ({}, {"dask": cluster}))
    assert len(here.changes) and list(here.plans) == list(there.plans)
    pd.testing.assert_frame_equal(here.changes, there.changes, rtol=1e-9)
    assert here.summary["warnings"] == there.summary["warnings"]


class OtherSystem(nullcontext):
    """A Dask client whose workers, like Linux's for Windows, cannot load this system's paths."""

    loop = None

    def __init__(self, *address, **options):
        super().__init__()

    def scatter(self, sent, hash):
        assert b"pathlib" not in pickle.dumps(sent)
        return sent

    def submit(self, work, *arguments, pure):
        future = Future()
        future.set_result(work(*self.scatter(arguments, False)))
        return future


def by_content(study):
    return study.with_paths(lambda path: path.with_name(sha256(path)).relative_to(path.parent))


def test_a_worker_on_another_system_gets_the_same_study(monkeypatch):
    dask = SimpleNamespace(Client=OtherSystem, as_completed=lambda futures, loop: futures)
    monkeypatch.setitem(sys.modules, "distributed", dask)
    settings = {"date": "2026-03-11", "max_subsidy": "today", "routes": {"1": {"lock_fare": True}}}
    study = load_study(SAMPLE_TOWN, settings | {"zones": 12, "extra_feeds": [SAMPLE_TOWN]})
    ((_, arrived),) = solve_on_cluster(by_content, [study], "unused")
    assert arrived == by_content(study)
    assert arrived.model_fields_set == study.model_fields_set


@pytest.mark.slow
def test_an_interrupted_sweep_resumes_and_a_changed_one_starts_again(tmp_path):
    path, stages = saved(crossing(), tmp_path), []

    def sweep(progress):
        options = {"fares": "flat", "over": "theta", "values": [0.1, 0.5, 2]}
        return fareline.sweep(path, tmp_path / "out", progress=progress, **options)

    def interrupt(update):
        if "point 3" in update.stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(interrupt)
    table = sweep(lambda update: stages.append(update.stage))
    assert stages == ["Optimising point 3 of 3"]
    alone = fareline.optimize(path, fares="flat", theta=0.1).summary["plans"]["flat"]
    assert table["profit"].iloc[1] == alone["profit"]

    saved(crossing(cost_per_km=9), tmp_path)
    sweep(lambda update: stages.append(update.stage))
    assert len(stages) == 4


@pytest.mark.slow
def test_the_frontier_runs_until_the_limit_cannot_be_kept(tmp_path, capsys):
    options = "--fares", "flat", "--over", "min_trips", "--values", "800,1000,5000"
    run = run_cli(capsys, "sweep", saved(crossing(), tmp_path), "-o", tmp_path / "out", *options)
    best = pd.read_csv(tmp_path / "out" / "sweep.csv").query("plan == 'flat'")
    assert run.status == 3
    assert best["trips"].round().tolist()[:2] == [800, 1000]
    assert best["profit"].iloc[0] > best["profit"].iloc[1]
    assert "min_trips = 5,000" in best["note"].iloc[2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"over": "theta"}, "needs a setting and its values"),
        ({"over": "teta", "values": [1]}, "Did you mean 'theta'"),
        ({"over": "theta", "values": [1, -1]}, "theta = -1"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_point_is_run(tmp_path, options, words):
    with pytest.raises(fareline.InputError, match=words):
        fareline.sweep(saved(crossing(), tmp_path), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_values_may_be_negative(tmp_path, capsys):
    options = "--fares", "flat", "--over", "fare_elasticity", "--values", "-0.2,-0.6"
    run = run_cli(capsys, "sweep", saved(crossing(), tmp_path), "-o", tmp_path / "out", *options)
    best = pd.read_csv(tmp_path / "out" / "sweep.csv").query("plan == 'flat'")
    assert run.status == 0 and best["value"].tolist() == [-0.2, -0.6]
    assert best["profit"].is_monotonic_decreasing
