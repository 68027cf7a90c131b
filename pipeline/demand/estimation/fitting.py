"""Fits trips to counts, changing their pattern as little as possible.

Of all matrices that meet the counts, the one nearest to the prior in relative entropy multiplies
each pair by exp(Σ λ × share of its trips that a count sees), with one λ for each count.
The λ minimise a smooth convex function, whose gradient is the misfit.
"""

import numpy as np
import pandas as pd
import scipy

from ....common.arrays import Floats, sum_by
from ....common.errors import InputError
from ....engine.assignment.equilibrium import Assignment
from ....engine.assignment.model import Model
from ..context import with_trips
from .counts import Counts

# Real counts contradict each other, so each may be missed by this share of itself times its λ.
# Boardings pay the fares, and are held more firmly than alightings.
_SLACK = {"boardings": 0.002, "alightings": 0.02}
# No one count may multiply or divide its trips by more than e to this power.
_MOST_LAMBDA = {"boardings": 6.0, "alightings": 3.0}
_MOST_ITERATIONS = 60
_MOST_ROUNDS = 6
# The search and the rounds both stop at about this relative change in the counts.
_SETTLED = 0.002


def fit_to_counts(model: Model, counts: Counts) -> tuple[Model, Assignment]:
    """The model with fitted fixed trips, and its equilibrium.

    Crowding moves riders between paths, so fitting and assigning take turns until they agree.
    """
    prior = _scaled_to_counts(model, counts)
    today = with_trips(model, prior).assign(model.today)
    targets = _targets(counts, today)
    multipliers: Floats = np.zeros(len(targets))
    for _ in range(_MOST_ROUNDS):
        sight = _Sight(counts, today)
        multipliers = _solve(sight, prior, counts.table["kind"], targets, multipliers)
        trips = prior * np.exp(sight.of_pairs(multipliers))
        model = with_trips(model, trips)
        today = model.assign(model.today, near=today)
        expected = sight.of_counts(trips)
        if (
            np.abs(_Sight(counts, today).of_counts(trips) - expected).sum()
            <= _SETTLED * expected.sum()
        ):
            break
    return model, today


class _Sight:
    """What the counts see of any trips that choose their paths as an assignment's do."""

    def __init__(self, counts: Counts, assignment: Assignment) -> None:
        self._flows = flows = assignment.riders
        self._call_count = counts.calls.shape[1]
        self._ends = [
            (
                counts.calls.multiply((counts.table["kind"] == kind).to_numpy()[:, None]).tocsr(),
                call,
            )
            for kind, call in zip(_SLACK, (flows.rides.board, flows.rides.alight), strict=True)
        ]

    def of_counts(self, trips: Floats) -> Floats:
        """The riders that each count would find; none for loads, which are not fitted."""
        riders = self._flows.costs.ride_flow(self._flows.flow_of(trips))
        on, off = (seen @ sum_by(call, riders, self._call_count) for seen, call in self._ends)
        return np.asarray(on + off)

    def of_pairs(self, per_count: Floats) -> Floats:
        """The transpose of `of_counts`."""
        on, off = ((per_count @ seen)[call] for seen, call in self._ends)
        return self._flows.over_rides(on + off)


def _scaled_to_counts(model: Model, counts: Counts) -> Floats:
    """All trips times one factor, which also serves the places that were not counted."""
    trips = model.demand.base
    empty = with_trips(model, np.zeros(len(trips))).assign(model.today)
    boardings = (counts.table["kind"] == "boardings").to_numpy()
    modelled = float(_Sight(counts, empty).of_counts(trips)[boardings].sum())
    if not modelled:
        raise InputError("No trip between the zones boards where the counts were taken.", "counts")
    return trips * float(counts.table["counted"][boardings].sum()) / modelled


def _targets(counts: Counts, today: Assignment) -> Floats:
    """The counts to fit. Where every stop was counted, as many must get off as got on."""
    table = counts.table
    targets = np.where(table["kind"].isin(_SLACK), table["counted"], 0.0)
    on, off = (((table["kind"] == kind) & (table["by"] == "stop")).to_numpy() for kind in _SLACK)
    seen = _Sight(counts, today).of_counts(today.pair_trips)
    if min(seen[on].sum(), seen[off].sum()) > 0.99 * today.boardings and targets[off].any():
        targets[off] *= targets[on].sum() / targets[off].sum()
    return targets


def _solve(
    sight: _Sight, prior: Floats, kinds: pd.Series, counted: Floats, start: Floats
) -> Floats:
    slack = kinds.map(_SLACK).fillna(0.0).to_numpy()
    total = counted.sum()
    size = np.maximum(counted, 0.02 * total / np.count_nonzero(slack))
    # The curvature along each λ is about its count's size; dividing that out speeds the search.
    unit = np.sqrt(total / size)

    def dual(scaled: Floats) -> tuple[float, Floats]:
        multipliers = scaled * unit
        trips = prior * np.exp(sight.of_pairs(multipliers))
        give = slack * size * multipliers
        value = trips.sum() + multipliers @ (give / 2 - counted)
        return float(value / total), unit * (sight.of_counts(trips) + give - counted) / total

    limit = kinds.map(_MOST_LAMBDA).fillna(0.0).to_numpy() / unit
    close = _SETTLED / float(np.sqrt(len(counted)))
    options = {"maxiter": _MOST_ITERATIONS, "maxcor": 20, "ftol": 0.0, "gtol": close}
    bounds = np.column_stack([-limit, limit])
    best = scipy.optimize.minimize(
        dual, start / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return np.asarray(best.x * unit)
