import json
import signal
import subprocess
import sys

import pyogrio
import pytest
from pytest import approx

from support.cli import run_cli, summary_in
from support.feeds import small_town
from support.networks import crossing, saved

PLANS = ["today", "flat", "distance", "sectional"]


@pytest.fixture
def feed(tmp_path):
    return small_town().write(tmp_path / "town.zip")


@pytest.mark.slow
def test_optimize_writes_each_plan_and_closes_with_a_comparison(capsys, feed, tmp_path):
    run = run_cli(capsys, "optimize", feed, "-o", tmp_path / "out")
    summary = summary_in(tmp_path / "out")
    assert run.status == 0
    assert (summary["format"], list(summary["plans"])) == (1, PLANS)
    assert next(line for line in run.out.split("\n") if "per hour" in line).split()[-4:] == PLANS
    assert "Assumed, not given" in run.out and "demand is a placeholder" in run.out
    assert (tmp_path / "out" / "report.html").exists()
    for name, plan in summary["plans"].items():
        layers = {
            layer: pyogrio.read_dataframe(tmp_path / "out" / f"{name}.gpkg", layer=layer)
            for layer in ("routes", "fare_stops", "segments", "stops", "zones")
        }
        for column in ("profit", "revenue", "operating_cost", "fleet", "boardings"):
            assert layers["routes"][column].sum() == approx(plan[column])
        for layer in ("fare_stops", "stops"):
            assert layers[layer]["boardings"].sum() == approx(plan["boardings"])
        assert layers["zones"]["trips"].sum() == approx(plan["trips"])
        assert layers["routes"]["frequency_today"].tolist() == [4] * 4


@pytest.mark.slow
def test_the_resolved_study_repeats_the_run_and_its_assumptions(capsys, feed, tmp_path):
    options = "--fares", "flat", "--fare-step", "auto", "--routes", "1:max_frequency=3"
    run_cli(capsys, "optimize", feed, "-o", tmp_path / "first", *options)
    run_cli(capsys, "optimize", tmp_path / "first" / "study.toml", "-o", tmp_path / "again")
    first, again = summary_in(tmp_path / "first"), summary_in(tmp_path / "again")
    assert again["plans"] == first["plans"]
    assert again["assumed"] == first["assumed"]


@pytest.mark.slow
def test_an_option_wins_over_the_study_and_is_no_longer_assumed(capsys, feed, tmp_path):
    run_cli(capsys, "assign", feed, "-o", tmp_path / "first")
    study = tmp_path / "first" / "study.toml"
    run_cli(capsys, "assign", study, "-o", tmp_path / "b", "--cost-per-hour", 10, "--theta", 0.15)
    summary = summary_in(tmp_path / "b")
    assert summary["plans"]["today"]["operating_cost"] == approx(1.1 * 40)
    assert not [line for line in summary["assumed"] if line.startswith(("theta", "cost_per_hour"))]


@pytest.mark.slow
def test_assumed_values_follow_the_settings_that_they_rest_on(capsys, tmp_path):
    town = small_town()
    town.tables.pop("fare_attributes", None)
    run_cli(capsys, "assign", town.write(tmp_path / "free.zip"), "-o", tmp_path / "a")
    run_cli(
        capsys, "assign", tmp_path / "a" / "study.toml", "-o", tmp_path / "b", "--today-fare", 3
    )
    before, after = (summary_in(tmp_path / name)["plans"]["today"] for name in "ab")
    assert after["profit"] == approx(3 * before["profit"])


@pytest.mark.slow
def test_inspect(capsys, feed, tmp_path):
    run = run_cli(capsys, "inspect", feed, "--date", "2026-03-11", "--json", "-o", tmp_path / "net")
    overview = json.loads(run.out)
    assert (overview["date"], overview["window"]) == ("2026-03-11", "07:00-09:00")
    assert (overview["routes"], overview["departures"], overview["vehicle_hours"]) == (2, 32, 8)
    assert len(pyogrio.read_dataframe(tmp_path / "net" / "network.gpkg", layer="routes")) == 4
    assert "Departures" in run_cli(capsys, "inspect", feed).out


@pytest.mark.slow
def test_progress_as_json_lines(capsys, tmp_path):
    run = run_cli(
        capsys, "optimize", saved(crossing(), tmp_path), "-o", tmp_path / "o", "--progress", "json"
    )
    *updates, last = map(json.loads, run.out.splitlines())
    fractions = [update["fraction"] for update in updates]
    assert fractions == sorted(fractions) and fractions[-1] <= 1
    assert {update.get("plan") for update in updates} == {None, *PLANS[1:]}
    assert (last["event"], last["status"]) == ("done", 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--fare-bounds", "2,1"], "fare_bounds = 2,1 has its lower bound above"),
        (["--max-fleet", "-3"], "max_fleet = -3 should be greater than 0 or 'today'"),
        (["--theta", "nan"], "theta = nan should be a finite number"),
        (["--date", "2031-01-01"], "2026"),
        (["--window", "morning"], "window"),
        (["--routes", "9:lock_fare=true"], "no route with the id '9'"),
        (["--routes", "lock_fare"], "NAME:KEY=VALUE"),
        (["--what-if", "1:frequncy=3"], "Did you mean 'frequency'?"),
        (["--demand", "https://example.org/od.csv"], "od.csv"),
        (["--export", "pdf"], "should be 'gpkg'"),
    ],
)
def test_bad_input_is_one_message_and_writes_nothing(capsys, feed, tmp_path, options, words):
    run = run_cli(capsys, "optimize", feed, "-o", tmp_path / "out", *options)
    assert run.status == 2
    assert words in run.err and len(run.err.splitlines()) == 1
    assert not (tmp_path / "out").exists()


def test_an_unconverged_run_says_so_and_exits_with_3(capsys, tmp_path):
    path = saved(crossing(), tmp_path)
    run = run_cli(capsys, "assign", path, "-o", tmp_path / "out", "--max-iterations", 2)
    assert run.status == 3 and "did not converge" in run.out
    assert summary_in(tmp_path / "out")["plans"]["today"]["converged"] is False


@pytest.mark.slow
def test_an_infeasible_run_exits_with_3_and_leaves_earlier_results(capsys, tmp_path):
    path, out = saved(crossing(), tmp_path), tmp_path / "out"
    run_cli(capsys, "assign", path, "-o", out)
    before = summary_in(out)
    run = run_cli(capsys, "optimize", path, "-o", out, "--fares", "flat", "--max-fleet", 0.1)
    assert run.status == 3 and "max_fleet = 0.1" in run.err
    assert summary_in(out) == before


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_nothing(tmp_path, how):
    options = ["-o", tmp_path / "out", "--progress", "json", "--effort", "1000"]
    command = [sys.executable, "-m", "fareline", "optimize", saved(crossing(), tmp_path), *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        next(line for line in run.stdout if '"objective"' in line)
        run.send_signal(how)
        _, err = run.communicate()
    assert run.returncode == 130 and "Traceback" not in err
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_export_from_saved_results(capsys, feed, tmp_path):
    run_cli(capsys, "assign", feed, "-o", tmp_path / "out")
    assert run_cli(capsys, "export", tmp_path / "out").status == 2
    assert run_cli(capsys, "export", tmp_path / "out", "--export", "shp").status == 0
    assert len(pyogrio.read_dataframe(tmp_path / "out" / "today_shp" / "routes.shp")) == 4


@pytest.mark.slow
def test_the_demo_runs_without_sqlite3(tmp_path):
    """As it must in a venv of OSGeo4W's Python, which cannot find sqlite3.dll."""
    script = "import sys; sys.modules['_sqlite3'] = None; from fareline.pipeline.cli import main"
    options = "--fares", "flat", "--export", "gpkg,shp,gtfs,xlsx"
    subprocess.run(
        [sys.executable, "-c", f"{script}; exit(main())", "demo", "-o", tmp_path, *options],
        check=True,
    )
    assert (tmp_path / "report.html").is_file()


@pytest.mark.slow
def test_help_imports_no_numerics():
    command = [sys.executable, "-X", "importtime", "-m", "fareline", "optimize", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "--max-sections" in run.stdout and "argparse" in imported
    assert not imported & {"numpy", "scipy", "numba", "pandas", "shapely"}
