"""How near a review's search comes to the best plan, on generated towns of 6 to 10 routes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from fareline.common.progress import Progress
from fareline.engine.optimise.goal import Goal
from fareline.engine.optimise.review.levers import Option, Selection
from fareline.engine.optimise.review.menu import Menu
from fareline.engine.optimise.review.sequential_mip import SequentialMip
from fareline.engine.threads import one_blas_thread
from fareline.pipeline.runs.prepare import prepare
from fareline.pipeline.runs.review import as_reviewed
from fareline.pipeline.runs.review.standards import goal_for, menu_of, with_standards
from fareline.pipeline.settings.file import load_study
from fareline.pipeline.settings.notes import Notes
from fareline.schema.labels import DAY_NAMES, REVIEW_PLANS

from .bench import Bench, Row

TOWNS, ANNEALING_STEPS = 10, 4000
# With no least gain and no new sections, the menu is finite and the goal alone ranks plans.
_SETTINGS = {"window": "07:00-09:00", "min_worth": 0, "fares": "scaled", "threads": 1}
_RIDERS = {"fare_elasticity": -0.4, "value_of_time": 10, "demand_curve": "linear"}


def search_gap(bench: Bench) -> Iterator[Row]:
    """The share of the best known gain that the search finds, as on small and large networks."""
    with one_blas_thread():
        shares = pd.DataFrame(row for seed in range(TOWNS) for row in _shares(bench.scratch, seed))
    for (plan, search), own in shares.groupby(["plan", "search"], sort=False):
        found = f"mean {own['share'].mean():.1%}, worst {own['share'].min():.1%}"
        yield f"`{plan}`, {search}", found, f"{own['equilibria'].median():.0f} equilibria"


def _shares(scratch: Path, seed: int) -> Iterator[dict[str, object]]:
    """Every other town has so few seats that some hops are over capacity today."""
    feed = write_town(scratch / f"town-{seed}", 6 + seed % 5, seed)
    study = as_reviewed(load_study(feed, _SETTINGS | _RIDERS | {"capacity": (80, 12)[seed % 2]}))
    case = prepare(study, notes := Notes(study), Progress())
    study = with_standards(study, case, notes)
    menu = menu_of(study, case, notes)
    as_large = replace(menu, params=replace(menu.params, max_measured_moves=0))
    for plan in REVIEW_PLANS:
        goal, found = goal_for(plan, study, case), {}
        for name, own in ("as a small network", menu), ("as a large network", as_large):
            search = SequentialMip(own, 1.0, lambda year: None)
            found[name] = search.solve(goal).subproblem.at, search.evaluations
        best = max(_annealed(menu, goal, at.selection, seed) for at, _ in found.values())
        for name, (at, equilibria) in found.items():
            gain, most = (score - goal.score(case.today) for score in (goal.score(at.year), best))
            share = gain / most if most > 1e-9 else 1.0
            yield {"plan": plan, "search": name, "share": share, "equilibria": equilibria}


def _annealed(menu: Menu, goal: Goal, start: Selection, seed: int) -> float:
    """The best score within the limits that simulated annealing finds, by equilibria alone."""
    rng, today = np.random.default_rng(seed), menu.today
    settings: dict[object, list[Option]] = {}
    for option in menu.options:
        settings.setdefault(option.lever.key, [option.lever.as_in(today.plan)]).append(option)

    @cache
    def outcome(chosen: tuple[int, ...]) -> tuple[float, float]:
        options = (own[number] for own, number in zip(settings.values(), chosen, strict=True))
        plan = menu.plan_of(menu.without_clashes(tuple(o for o in options if o.change_count)))
        year = today.model.assign(plan, near=today, tolerance=1e-8)
        return goal.score(year), goal.violation(year)

    keys, sizes = {option.key for option in start}, [len(own) for own in settings.values()]
    at = tuple(
        max(number * (option.key in keys) for number, option in enumerate(own))
        for own in settings.values()
    )
    best = outcome(at)[0]
    for temperature in np.geomspace(3e-2, 3e-4, ANNEALING_STEPS):
        moved = rng.choice(len(at), rng.integers(1, 4), replace=False)
        trial = tuple(int(rng.integers(sizes[n])) if n in moved else at[n] for n in range(len(at)))
        (score, violation), (before, violation_before) = outcome(trial), outcome(at)
        best = best if violation else max(best, score)
        if score - before - 3 * (violation - violation_before) > temperature * np.log(rng.random()):
            at = trial
    return best


def write_town(folder: Path, routes: int, seed: int) -> Path:
    """A feed whose routes cross a grid of stops through its middle, with one fare."""
    rng, calls = np.random.default_rng(seed), []
    trips: list[tuple[int, str, int, int]] = []
    for route in range(routes):
        ends = rng.uniform(0, 2 * np.pi) + np.array([0, rng.uniform(2, 4)])
        arms = [np.outer(np.arange(rng.integers(3, 7)), (np.cos(a), np.sin(a))) for a in ends]
        cells = np.vstack([arms[0][::-1], arms[1]]).round().astype(int).tolist()
        stops, headway = list(dict.fromkeys(map(tuple, cells))), rng.choice([10, 15, 20, 30])
        for direction, own in enumerate((stops, stops[::-1])):
            for start in range(360 + rng.integers(headway), 600, headway):
                trips.append((route, "daily", len(trips), direction))
                for call, (east, north) in enumerate(own):
                    time = "{:02}:{:02}:00".format(*divmod(start + 4 * call, 60))
                    calls.append((len(trips) - 1, time, time, f"{east} {north}", call))
    grid = [(east, north) for east in range(-6, 7) for north in range(-6, 7)]
    tables = {
        "agency:agency_name,agency_url,agency_timezone": [("Town", "https://example.org", "UTC")],
        f"calendar:service_id,{','.join(DAY_NAMES).lower()},start_date,end_date": [
            ("daily", *[1] * 7, 20260101, 20261231)
        ],
        "fare_attributes:fare_id,price,currency_type,payment_method": [("all", 2, "EUR", 0)],
        "routes:route_id,route_short_name,route_type": [(n, n, 3) for n in range(routes)],
        "stops:stop_id,stop_lon,stop_lat": [
            (f"{e} {n}", 20 + e / 90, 10 + n / 90) for e, n in grid
        ],
        "trips:route_id,service_id,trip_id,direction_id": trips,
        "stop_times:trip_id,arrival_time,departure_time,stop_id,stop_sequence": calls,
    }
    folder.mkdir(exist_ok=True)
    for heading, rows in tables.items():
        name, columns = heading.split(":")
        pd.DataFrame(rows, columns=columns.split(",")).to_csv(folder / f"{name}.txt", index=False)
    return folder
