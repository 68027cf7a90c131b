"""What a summary says, in sentences."""

from __future__ import annotations

from ..study.catalogue import BOUNDS, BY_KEY, OBJECTIVES, PLAN_NAMES, RELAXATIONS
from ..text import tr
from .figures import NEGLIGIBLE, amount, percent, signed
from .run import Results, Row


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
        f"{plan_name(structure)}: {conflict}"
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


def cautions(results: Results) -> list[str]:
    assumed, warnings = len(results.summary["assumed"]), len(results.summary["warnings"])
    sentences = [
        guesswork(results),
        tr("Inputs assumed: {}.").format(assumed) if assumed else "",
        tr("Warnings: {}.").format(warnings) if warnings else "",
        tr("See Notes.") if assumed or warnings else "",
    ]
    return [sentence for sentence in sentences if sentence]


def headline(results: Results, plan: str) -> str:
    gain = results.plans[plan].get("gain")
    if not gain:
        return ""
    return tr("{}: {} {} {} against today.").format(
        plan_name(plan), _objective(results).lower(), signed(gain["total"]), _gain_unit(results)
    )


def findings(results: Results, plan: str) -> list[str]:
    """Where a plan's gain comes from, how sure it is, and what holds it back."""
    figures, unit = results.plans[plan], _gain_unit(results)
    limits = sorted(figures.get("limits") or [], key=lambda limit: not limit["binding"])
    sentences = [_limit(limit, unit) for limit in limits]
    if gain := figures.get("gain"):
        parts = signed(gain["from_fares"]), signed(gain["from_frequencies"])
        sentences.append(tr("Fares give {}, and frequencies {}.").format(*parts))
    if spread := figures.get("range"):
        sentences.append(_range(spread["low"], spread["high"]))
    if rounding := figures.get("rounding"):
        sentences.append(_rounding(rounding, unit))
    return sentences


def _objective(results: Results) -> str:
    return OBJECTIVES[results.summary.get("objective") or "profit"]


def _gain_unit(results: Results) -> str:
    counts_trips = results.summary.get("objective") == "ridership"
    return tr("{} an hour").format(tr("trips") if counts_trips else money_unit(results))


def _range(low: Row, high: Row) -> str:
    return tr("Gain: {} at {} of the elasticity, {} at {}.").format(
        signed(low["gain"]), percent(low["factor"]), signed(high["gain"]), percent(high["factor"])
    )


def _rounding(rounding: Row, unit: str) -> str:
    if rounding["cost"] < NEGLIGIBLE:
        return tr("Round numbers cost nothing.")
    return tr("Round numbers cost {} {}.").format(amount(rounding["cost"]), unit)


def _limit(limit: Row, unit: str) -> str:
    name = _limit_name(limit["name"])
    relaxation, step = RELAXATIONS.get(limit["name"], (tr("Each unit more"), 1.0))
    shown = amount if step == 1 else percent
    if not limit["binding"]:
        used = shown(limit["value"]), shown(limit["limit"])
        return tr("{} does not bind: {} against {}.").format(name, *used)
    binds = tr("{} binds at {}.").format(name, shown(limit["limit"]))
    if limit["shadow_price"] is None:
        return binds
    worth = amount(limit["shadow_price"] * step)
    return binds + " " + tr("{} is worth about {} {}.").format(relaxation, worth, unit)


def _limit_name(key: str) -> str:
    return BY_KEY[key].label if key in BY_KEY else key
