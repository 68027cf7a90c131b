"""The local model's estimates against the equilibria that they stand in for."""

import numpy as np
import pytest
from pytest import approx

from fareline.engine.assignment.gradient import Criterion
from fareline.engine.optimise.review.local_model import Iterate
from support.reviews import first_of_each_lever, search_of


def measured(at, options):
    """The change in trips, revenue, cost and fleet when each option's lever alone moves."""
    search, rows = search_of(at.menu), []
    for option in options:
        others = (one for one in at.selection if one.lever.key != option.lever.key)
        year = search.evaluate((*others, option), at.year)
        rows.append([year.trips, year.revenue, year.operating_cost, year.fleets.sum()])
    now = at.year
    return (np.array(rows) - [now.trips, now.revenue, now.operating_cost, now.fleets.sum()]).T


def options_of(menu, part):
    """Those that concern the first route, or no route."""
    return [o for o in menu.options if o.lever.part == part and o.lever.routes[:1] in ((), (0,))]


@pytest.fixture(scope="module")
def today(week):
    return search_of(week.menu).today


@pytest.mark.parametrize(
    ("part", "trips_within", "revenue_within"),
    [
        ("frequency", 0.1, 0.1),
        ("fare_level", 0.005, 0.05),
        ("off_peak", 0.005, 0.005),
        ("pass_price", 0.005, 0.01),
    ],
)
def test_each_option_does_about_what_is_predicted(today, part, trips_within, revenue_within):
    options = options_of(today.menu, part)
    effects, (trips, revenue, cost, fleet) = (
        today.local_model.effects(options),
        measured(today, options),
    )
    assert effects.trips == approx(trips, trips_within)
    assert effects.revenue == approx(revenue, revenue_within)
    assert effects.cost == approx(cost, abs=1e-9)
    assert effects.fleet.sum(axis=0) == approx(fleet, abs=1e-9)


def test_away_from_today_it_predicts_what_undoing_each_change_does(today):
    changes = first_of_each_lever(today.menu, "fare_level") + tuple(
        option for option in options_of(today.menu, "frequency") if option.values[0] == 3
    )
    year = search_of(today.menu).evaluate(changes, today.year)
    at = Iterate(today.menu, changes, year, today.local_model)
    undone = [option.lever.as_in(today.year.plan) for option in changes]
    effects, (trips, revenue, cost, fleet) = at.local_model.effects(undone), measured(at, undone)
    assert effects.trips == approx(trips, 0.1)
    assert effects.revenue == approx(revenue, 0.1)
    assert effects.cost == approx(cost, abs=1e-9)
    assert effects.fleet.sum(axis=0) == approx(fleet, abs=1e-9)

    kept = at.local_model.effects(changes)
    assert not np.any([kept.trips, kept.revenue, kept.cost, *kept.fleet, kept.distance])


def test_other_operating_costs_change_only_the_cost(today):
    options = options_of(today.menu, "frequency")
    dearer = today.with_costs_times(1.25).local_model.effects(options)
    usual = today.local_model.effects(options)
    assert dearer.cost == approx(1.25 * usual.cost)
    assert dearer.of(Criterion(profit=1.0)) == approx(usual.revenue - 1.25 * usual.cost)


def test_the_correction_removes_most_of_a_loose_equilibriums_error(today):
    year = today.year
    plan = today.menu.plan_of(first_of_each_lever(today.menu, "fare_level"))
    rough, exact = (year.model.assign(plan, year.choices, year, each) for each in (0.5, 1e-12))
    error = np.abs([rough.trips - exact.trips, rough.profit - exact.profit])
    left = np.abs(today.local_model.corrected(rough) - [exact.trips, exact.profit])
    assert (error > 1e-3).all() and (left < error / 4).all()
