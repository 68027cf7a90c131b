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


def fit_to_counts(model: Model, counts: Counts) -> Model:
    """The model with fitted fixed trips, and its equilibrium.

    Crowding moves riders between paths, so fitting and assigning take turns until they agree.
    """
    prior = _scaled_to_counts(model, counts)
    today = with_trips(model, prior).assign(model.today)
    targets = _targets(counts, today)
    multipliers: Floats = np.zeros(len(targets))
    for _ in range(_MOST_ROUNDS):
        incidence = _Incidence(counts, today)
        multipliers = _solve(incidence, prior, counts.table["kind"], targets, multipliers)
        trips = prior * np.exp(incidence.to_pairs(multipliers))
        model = with_trips(model, trips)
        today = model.assign(model.today, near=today)
        expected = incidence.to_counts(trips)
        moved = np.abs(_Incidence(counts, today).to_counts(trips) - expected).sum()
        if moved <= _SETTLED * expected.sum():
            break
    return model


class _Incidence:
    """What the counts see of any trips that choose their paths as an assignment's do."""

    def __init__(self, counts: Counts, assignment: Assignment) -> None:
        self._flows = flows = assignment.riders
        self._call_count = counts.calls.shape[1]
        is_kind = ((counts.table["kind"] == kind).to_numpy()[:, None] for kind in _SLACK)
        on, off = (counts.calls.multiply(rows).tocsr() for rows in is_kind)
        self._ends = [(on, flows.rides.board), (off, flows.rides.alight)]

    def to_counts(self, trips: Floats) -> Floats:
        """The riders that each count would find; none for loads, which are not fitted."""
        riders = self._flows.costs.ride_flow(self._flows.flow_of(trips))
        on, off = (seen @ sum_by(call, riders, self._call_count) for seen, call in self._ends)
        return np.asarray(on + off)

    def to_pairs(self, per_count: Floats) -> Floats:
        """The transpose of `to_counts`."""
        on, off = ((per_count @ seen)[call] for seen, call in self._ends)
        return self._flows.over_rides(on + off)


def _scaled_to_counts(model: Model, counts: Counts) -> Floats:
    """All trips times one factor, which also serves the places that were not counted."""
    trips = model.demand.base
    empty = with_trips(model, np.zeros(len(trips))).assign(model.today)
    boardings = (counts.table["kind"] == "boardings").to_numpy()
    modelled = float(_Incidence(counts, empty).to_counts(trips)[boardings].sum())
    if not modelled:
        raise InputError("No trip between the zones boards where the counts were taken.", "counts")
    return trips * float(counts.table["counted"][boardings].sum()) / modelled


def _targets(counts: Counts, today: Assignment) -> Floats:
    """The counts to fit. Where every stop was counted, as many must get off as got on."""
    table = counts.table
    targets = np.where(table["kind"].isin(_SLACK), table["counted"], 0.0)
    on, off = (((table["kind"] == kind) & (table["by"] == "stop")).to_numpy() for kind in _SLACK)
    seen = _Incidence(counts, today).to_counts(today.pair_trips)
    if min(seen[on].sum(), seen[off].sum()) > 0.99 * today.boardings and targets[off].any():
        targets[off] *= targets[on].sum() / targets[off].sum()
    return targets


def _solve(
    incidence: _Incidence, prior: Floats, kinds: pd.Series, counted: Floats, start: Floats
) -> Floats:
    slack = kinds.map(_SLACK).fillna(0.0).to_numpy()
    total = counted.sum()
    size = np.maximum(counted, 0.02 * total / np.count_nonzero(slack))
    # The curvature along each λ is about its count's size; dividing that out speeds the search.
    unit = np.sqrt(total / size)

    def dual(scaled: Floats) -> tuple[float, Floats]:
        multipliers = scaled * unit
        trips = prior * np.exp(incidence.to_pairs(multipliers))
        allowed_miss = slack * size * multipliers
        value = trips.sum() + multipliers @ (allowed_miss / 2 - counted)
        misfit = incidence.to_counts(trips) + allowed_miss - counted
        return float(value / total), unit * misfit / total

    limit = kinds.map(_MOST_LAMBDA).fillna(0.0).to_numpy() / unit
    close = _SETTLED / float(np.sqrt(len(counted)))
    options = {"maxiter": _MOST_ITERATIONS, "maxcor": 20, "ftol": 0.0, "gtol": close}
    bounds = np.column_stack([-limit, limit])
    best = scipy.optimize.minimize(
        dual, start / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return np.asarray(best.x * unit)
