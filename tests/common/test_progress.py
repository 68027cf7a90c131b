"""How far a run has come, and how long it has left."""

from types import SimpleNamespace

from pytest import approx

from fareline.common import progress


def test_the_time_left_follows_the_pace_and_progress_never_goes_back(monkeypatch):
    clock, updates = SimpleNamespace(monotonic=lambda: 500.0), []
    monkeypatch.setattr(progress, "time", clock)
    run = progress.Progress(updates.append)
    run.begin("Reading", 0.2)
    run.start_clock()
    run.begin("Ranking", 0.6, typical=1)
    assert updates[-1].seconds_left is None

    clock.monotonic = lambda: 530.0
    run.reached(0.5)
    assert (updates[-1].fraction, updates[-1].seconds_left) == (approx(0.4), 90)
    run.evaluated("plan", 1.0)
    run.reached(0.6)
    assert updates[-1].fraction == updates[-2].fraction == approx(0.526, abs=1e-3)
