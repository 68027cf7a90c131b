"""Divides today's riders into classes, each with its own fare, value of time and elasticity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError, concerning
from ...engine.assignment.calibration import pivot
from ...engine.assignment.model import Model, RiderClass
from ..settings.notes import Notes
from ..settings.study import Study
from ..settings.year import ClassSettings

EVERYONE, THE_REST = "all", "others"


@dataclass(frozen=True)
class RiderGroup:
    """A class of the study, with its share and fare factor settled."""

    name: str
    share: float = 1.0
    fare_factor: float = 1.0
    settings: ClassSettings = ClassSettings()  # noqa: RUF009  Frozen, so safe to share.

    @property
    def holds_pass(self) -> bool:
        return self.settings.pass_price is not None


@concerning("classes")
def settle_classes(study: Study, categories: Mapping[str, float], notes: Notes) -> list[RiderGroup]:
    """`categories` has the fare factors of the feed's rider categories."""
    if not study.classes:
        return [RiderGroup(EVERYONE)]
    given = dict(study.classes)
    left = 1 - sum(one.share or 0.0 for one in given.values())
    unshared = [name for name, one in given.items() if one.share is None and not one.demand_where]
    if left < -1e-6:
        raise InputError(f"The shares of the classes add up to {1 - left:.4g}, which is over 1.")
    if len(unshared) > 1:
        raise InputError(f"Only one class may do without a share, and {' and '.join(unshared)} do.")
    if left > 1e-6 and not unshared:
        if THE_REST in given:
            raise InputError(f"The shares of the classes add up to {1 - left:.4g}, not 1.")
        given[THE_REST], unshared = ClassSettings(), [THE_REST]
        notes.assume("classes", f"All other trips pay the posted fare, as `{THE_REST}`.")
    groups = []
    for name, one in given.items():
        if one.pass_price is not None and one.fare_factor is not None:
            cause = f"The class {name} has both a pass_price and a fare_factor; clear one."
            raise InputError(cause)
        if one.pass_bounds and one.pass_price is None:
            raise InputError(f"The class {name} has pass_bounds, but no pass_price.")
        factor = categories.get(name, 1.0) if one.fare_factor is None else one.fare_factor
        if one.share is not None and one.demand_where:
            cause = f"The class {name} has both a share and demand_where; clear one."
            raise InputError(cause, "classes", "demand_where")
        share = max(left, 0.0) if name in unshared else one.share or 0.0
        groups.append(RiderGroup(name, share, factor, one))
    return groups


def split_trips(
    model: Model, groups: Sequence[RiderGroup], by_pair: Mapping[str, Floats] | None = None
) -> Model:
    """Share out a model's trips. What the classes in `by_pair` leave is for the others."""
    (everyone,), classes, by_pair = model.classes, [], by_pair or {}
    rest = np.maximum(1 - sum(by_pair.values()), 0.0)
    for group in groups:
        share = by_pair.get(group.name, group.share * rest)
        behaviour, demand = everyone.behaviour, everyone.demand
        if value := group.settings.value_of_time:
            behaviour = behaviour.with_value_of_time(value / 60 / behaviour.value_of_ride)
        behaviour = replace(behaviour, fare_yield=behaviour.fare_yield * group.fare_factor)
        slope = demand.slope if demand.exponential else share * demand.slope
        demand = replace(demand, base=share * demand.base, slope=slope)
        classes.append(RiderClass(behaviour, demand, group.holds_pass))
    prices = tuple(group.settings.pass_price or 0.0 for group in groups)
    return model.with_classes(classes, replace(model.today, pass_price=prices))


def split_curves(model: Model, groups: Sequence[RiderGroup]) -> Model:
    """For demand given as curves: each class makes its share of today's trips.

    It keeps its share of each curve's slope too, unless it has an elasticity of its own.
    """
    trips = model.assign(model.today).pair_trips
    curves = split_trips(model, groups).classes
    fixed = model.with_demand(replace(model.demand, base=trips, slope=np.zeros(len(trips))))
    fixed = split_trips(fixed, groups)
    demands = []
    for group, own, flows in zip(groups, curves, fixed.assign(fixed.today).classes, strict=True):
        if (elasticity := group.settings.fare_elasticity) is None:
            demands.append(own.demand.pivoted(flows.pair_trips, flows.pair_cost, own.demand.slope))
        else:
            demands.append(pivot([flows], elasticity, exponential=False)[0])
    return fixed.with_demand(*demands)
