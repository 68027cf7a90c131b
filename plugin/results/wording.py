"""What a summary says, in sentences."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..study.blame import in_dock_words
from ..study.catalogue import BOUNDS, BY_KEY, OBJECTIVES, PLAN_NAMES, RELAXATIONS, TOTAL_LIMITS
from ..text import tr
from .figures import NEGLIGIBLE, compact, percent, signed, tenths
from .run import Results, Row
from .year import Year


def plan_name(plan: str) -> str:
    return PLAN_NAMES.get(plan, plan)


def bound_names(at_bound: str | None) -> str:
    return ", ".join(name for key, name in BOUNDS.items() if key in (at_bound or ""))


def money_unit(results: Results) -> str:
    return results.summary.get("currency") or tr("fare units")


def failures(results: Results) -> list[str]:
    """Why figures cannot be trusted, or plans are missing. Empty for a sound run."""
    unsettled = [plan_name(name) for name, plan in results.plans.items() if not plan["converged"]]
    sentences = [
        f"{plan_name(structure)}: {in_dock_words(conflict)}"
        for structure, conflict in results.summary["infeasible"].items()
    ]
    if unsettled:
        sentences.append(
            tr("Did not converge: {}. Do not rely on these figures.").format(", ".join(unsettled))
        )
    return sentences


def guesswork(results: Results) -> str:
    """A placeholder must never look like a forecast."""
    if (results.summary.get("demand") or {}).get("placeholder"):
        return tr("Demand is a guess, so these figures are not a forecast.")
    return ""


def bounds_decide(results: Results, plan: str) -> str:
    """What must be said before anything else: of this plan in full, and of the others by name."""
    name = plan_name(plan).casefold()
    said = {
        "".join(re.findall("“.*?”", one)[:1]): one
        for one in results.summary.get("bounds_decide", [])
    }
    first, *others = sorted(said, key=lambda title: name not in title.casefold()) or [""]
    also = [tr("They decide {} too.").format(tr(" and ").join(others))] if others else []
    return " ".join([said.get(first, ""), *also])


def headline(results: Results, name: str, plan: Row, other: Row, other_name: str) -> str:
    """Money is never given without the riders."""
    year, money = Year.of(results.summary), money_unit(results)
    trips, profit, surplus = (
        year.hours * (plan[key] - other[key]) for key in ("trips", "profit", "surplus_change")
    )
    share = signed(100 * (plan["trips"] / other["trips"] - 1) if other["trips"] else 0, tenths)
    parts = [tr("trips {} ({}%)").format(signed(trips), share)]
    if results.summary.get("objective") == "welfare":
        parts.append(tr("welfare {} {}").format(signed(profit + surplus), money))
    elif max(plan["profit"], other["profit"]) < 0:
        parts.append(tr("subsidy {} {}").format(signed(-profit), money))
    else:
        parts.append(tr("profit {} {}").format(signed(profit), money))
    return tr("{}: {} and {} {}, against {}.").format(name, *parts, year.per, other_name)


def plan_found(plan: str, against_today: Mapping[str, float]) -> str:
    changes = signed(against_today["trips"]), signed(against_today["net_cost"])
    return tr("Found {}: trips {} and net cost {} a year.").format(
        plan_name(plan).lower(), *changes
    )


def time_left(seconds: float) -> str:
    if seconds > 100:
        return tr("about {} minutes left").format(round(seconds / 60))
    return tr("about {} seconds left").format(max(int(round(seconds, -1)), 5))


def findings(results: Results, figures: Row) -> list[str]:
    """Where a plan's gain comes from, how sure it is, and what holds it back."""
    year = Year.of(results.summary)
    objective = figures.get("objective") or results.summary.get("objective") or "profit"
    unit = f"{tr('trips') if objective == 'ridership' else money_unit(results)} {year.per}"
    limits = sorted(figures.get("limits") or [], key=lambda limit: not limit["binding"])
    sentences = [_limit(limit, unit, f"{money_unit(results)} {year.per}", year) for limit in limits]
    if gain := figures.get("gain"):
        parts = (signed(year.hours * gain[key]) for key in ("from_fares", "from_frequencies"))
        sentence = tr("{}: fares give {}, and frequencies {}.")
        sentences.append(sentence.format(OBJECTIVES[objective], *parts))
    if spread := figures.get("range"):
        ends = [spread[side] for side in ("low", "high")]
        said = (
            one
            for end in ends
            for one in (signed(year.hours * end["gain"]), percent(end["factor"]))
        )
        sentences.append(tr("Gain: {} at {} of the elasticity, {} at {}.").format(*said))
    if rounding := figures.get("rounding"):
        sentences.append(_rounding(year.hours * rounding["cost"], unit))
    return sentences


def _rounding(cost: float, unit: str) -> str:
    if cost < NEGLIGIBLE:
        return tr("Round numbers cost nothing.")
    return tr("Round numbers cost {} {}.").format(compact(cost), unit)


def _limit(limit: Row, gain_unit: str, money: str, year: Year) -> str:
    """The engine gives a limit and its worth in the study's own units."""
    if limit["name"] == "max_subsidy" and limit["limit"] < 0:
        limit = {**limit, "name": "min_profit", "limit": -limit["limit"], "value": -limit["value"]}
    key = limit["name"]
    name = BY_KEY[key].label if key in BY_KEY else key
    name += f" ({limit['class']})" if "class" in limit else ""
    relaxation, step = RELAXATIONS.get(key, (tr("Each unit more"), 1.0))
    shown = compact if step == 1 else percent
    unit = getattr(BY_KEY.get(key), "unit", "") if step == 1 else ""
    if key in TOTAL_LIMITS:
        unit = money if unit == tr("money") else f"{unit} {year.per}"
    bound = f"{shown(limit['limit'])} {unit}".strip()
    if not limit["binding"]:
        return tr("{} does not bind: {} against {}.").format(name, shown(limit["value"]), bound)
    binds = tr("{} binds at {}.").format(name, bound)
    if limit["shadow_price"] is None:
        return binds
    worth = compact(limit["shadow_price"] * step)
    return binds + " " + tr("{} is worth about {} {}.").format(relaxation, worth, gain_unit)
