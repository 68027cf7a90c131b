"""Another network, with today's riders: their zones, demand curves and tastes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...common.errors import InputError, concerning
from ...common.wording import counted, listed
from ...engine.assignment.model import Model
from ...engine.assignment.year import Operations, YearModel
from ...gtfs_import.fares import NO_CURRENCY, TodayFares
from ...gtfs_import.schedule.typical_day import day_name
from ...schema.summary import BackTest
from ..demand.afterwards import read_afterwards
from ..demand.context import contexts_of, model_of_pairs
from ..demand.zones import Zones
from ..demand.zones.access import rejoin_zones
from ..settings.notes import Notes
from ..supply.scenario_feed import import_scenario, knowing_routes_of
from ..supply.scope import is_named
from ..supply.service import Service, build_services, operations_of
from .back_test import back_test
from .case import Basis, Case
from .feed_case import network_of


def build_scenario(feed: Path, case: Case, basis: Basis, notes: Notes) -> Case:
    """The case of the scenario, whose own `today` is the forecast."""
    with concerning("scenario", prefix=f"In the scenario, {feed.name}: "):
        every, own = _services(case, basis, notes)
        services, others = every[: len(case.timetables)], every[len(case.timetables) :]
        operations = _folded(operations_of(every, own.study), every, len(services))
        model = replace(_model(services, case, basis.zones, own), operator=lambda _: operations)
    sentence = "Its cost includes {} in which nothing runs today, but it gains no riders there"
    own.warn(*counted(sentence, "period", [one.timetable.period.name for one in others]))
    days = listed([day_name(day) for day in dict.fromkeys(s.timetable.date for s in services)])
    beside = f", with the feeds other than {notes.study.source.name}" * bool(
        notes.study.extra_feeds
    )
    notes.assume(
        "scenario",
        f"The scenario is {feed.name} on {days}{beside}. Its riders are only those of the hours "
        "and the pairs of zones that have trips today.",
    )
    notes.add_those_of(own, "In the scenario")
    own_basis = basis._replace(services=services)
    forecast = model.assign(model.today)
    return replace(case, model=model, today=forecast, basis=own_basis, **network_of(services))


def compare_with_observed(observed: Path, case: Case, scenario: Case, notes: Notes) -> BackTest:
    """Set the scenario's forecast beside the riders of a file."""
    bases = [basis for basis in (case.basis, scenario.basis) if basis]
    solver = case.model.periods[0].solver
    before, after = (contexts_of(notes.study, basis.services, solver, notes) for basis in bases)
    with concerning("observed", prefix=f"In observed, {observed.name}: "):
        afterwards = read_afterwards(observed, before, after, bases[0].zones, notes)
    return back_test(case, scenario.today, afterwards, notes)


def _services(case: Case, basis: Basis, notes: Notes) -> tuple[list[Service], Notes]:
    """The scenario's service in each period, and notes of its own."""
    study, today = notes.study, basis.services
    imported = import_scenario(study, case.timetables, notes.checksum)
    timetables = knowing_routes_of(today[0].timetable, imported.timetables)
    routes = timetables[0].routes
    agencies = {key: one for key, one in study.agencies.items() if is_named(routes, "agency", key)}
    fares = _fares_where_none(imported.fares[0], basis, notes)
    own = Notes(study.model_copy(update={"agencies": agencies, **fares}))
    own.warn(*imported.warnings)
    gone = study.agencies.keys() - agencies.keys()
    own.warn(*counted("Passed over the settings of {} with no trips", "operator", sorted(gone)))
    idle = [one.period.name for one in timetables if not one.frequency.any()]
    own.warn(*counted("Nothing runs in {}", "period", idle))
    return build_services(own.study, timetables, imported.fares, own, today), own


def _folded(operations: Operations, services: Sequence[Service], count: int) -> Operations:
    """The first `count` periods' operations, with the departures and cost of the others added.

    A line's are added in proportion to its departures, so that the year's totals are complete.
    """
    hours = np.array([service.timetable.period.hours_per_year for service in services])
    departures, cost, fleet, vehicles = operations
    weights = departures[:count] + ~departures[:count].any(axis=0)
    share = weights / (hours[:count] @ weights)
    departures, cost = (
        one[:count] + share * (hours[count:] @ one[count:]) for one in (departures, cost)
    )
    most = vehicles[:count].copy()
    most[most.argmax()] = vehicles.max()
    return Operations(departures, cost, fleet[:count], most)


def _fares_where_none(fares: TodayFares, basis: Basis, notes: Notes) -> dict[str, float | None]:
    """Settings for a feed with no fares. Refuses fares that cannot be set beside today's."""
    study, prices, currency = notes.study, basis.services[0].prices, basis.fares.currency
    if fares.currency and currency and fares.currency != currency:
        raise InputError(f"Its fares are in {fares.currency}, and today's are in {currency}.")
    if fares.has_any:
        # The feed of a plan has its fares in fare units, where today's feed has none.
        in_money = fares.currency != NO_CURRENCY
        if in_money and not basis.fares.has_any and "today_fare" in notes.resolved_study().assumed:
            raise InputError(
                "It has fares and today's feed has none; give today_fare.", "today_fare"
            )
        return {}
    if not basis.fares.has_any:
        return {}
    usual = prices.typical if any((table > 0).any() for table in prices.tables) else 0.0
    fare = usual if study.today_fare is None else study.today_fare
    notes.warn(
        f"The scenario has no fares, so each of its rides costs {fare:g}. Unless today's fare is "
        "as flat, that is a change of fares too; copy today's fare files into it."
    )
    return {"today_fare": fare, "transfer_discount": notes.resolved_study().transfer_discount}


def _model(services: Sequence[Service], case: Case, zones: Zones, notes: Notes) -> YearModel:
    study, today = notes.study, case.model.periods
    contexts = contexts_of(study, services, today[0].solver, notes)
    networks = case.timetables[0], services[0].timetable
    zones = rejoin_zones(zones, *networks, contexts[0].groups, study.access_metres)
    if not len(zones.connectors.zone):
        raise InputError(f"None of its stops is within {study.access_metres:g} m of today's zones.")
    pairs = today[0].demand.origin, today[0].demand.destination
    empty = (model_of_pairs(context, zones, *pairs) for context in contexts)
    return case.model.with_periods(list(map(Model.with_riders_of, empty, today)))
