import subprocess
import sys
from itertools import pairwise

import pandas as pd
import pytest

import fareline
from support.cli import run_cli
from support.networks import crossing, saved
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


@pytest.fixture
def cluster():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", CLUSTER], **pipes) as process:
        yield process.stdout.readline().strip()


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


def test_values_may_be_negative(tmp_path, capsys):
    options = "--fares", "flat", "--over", "fare_elasticity", "--values", "-0.2,-0.6"
    run = run_cli(capsys, "sweep", saved(crossing(), tmp_path), "-o", tmp_path / "out", *options)
    best = pd.read_csv(tmp_path / "out" / "sweep.csv").query("plan == 'flat'")
    assert run.status == 0 and best["value"].tolist() == [-0.2, -0.6]
    assert best["profit"].is_monotonic_decreasing
