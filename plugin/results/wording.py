"""What a summary says, in sentences."""

from __future__ import annotations

from collections.abc import Mapping

from ...schema.labels import BOUNDS, FIGURES, OBJECTIVES, PER, PLANS
from ...schema.limits import limit_in_words
from ...schema.notices import restored, sentences_about
from ...schema.summary import PlanFigures
from ..runtime.engine import notices_in
from ..study.rewording import in_dock_words
from ..text import tr
from .figures import NEGLIGIBLE, compact, estimate, percent, signed, tenths
from .reading import ResultsFolder, TimeSpan


def plan_name(plan: str) -> str:
    return tr(PLANS[plan].short) if plan in PLANS else plan


def figure_name(key: str) -> str:
    return tr(FIGURES[key].short)


def bound_names(at_bound: str | None) -> str:
    return ", ".join(tr(name) for key, name in BOUNDS.items() if key in (at_bound or ""))


def notes(results: ResultsFolder, key: str) -> list[str]:
    """The summary's `assumed` or `warnings`, in the dock's words."""
    return [in_dock_words(notice) for notice in notices_in(results.summary, key)]


def money_unit(results: ResultsFolder) -> str:
    return results.summary.get("currency") or tr("fare units")


def failures(results: ResultsFolder) -> list[str]:
    """Why figures cannot be trusted, or plans are missing. Empty for a sound run."""
    unsettled = [plan_name(name) for name, plan in results.plans.items() if not plan["converged"]]
    records = results.summary.get("notices", [])
    sentences = [
        f"{plan_name(plan)}: {in_dock_words(restored(conflict, records))}"
        for plan, conflict in results.summary["infeasible"].items()
    ]
    if unsettled:
        said = tr("Did not converge: {}. Do not rely on these figures.")
        sentences.append(said.format(", ".join(unsettled)))
    return sentences


def placeholder_warning(results: ResultsFolder) -> str:
    """A warning if the demand is a placeholder, which must never look like a forecast."""
    if (results.summary.get("demand") or {}).get("placeholder"):
        return tr("Demand is a guess, so these figures are not a forecast.")
    return ""


def bounds_decide(results: ResultsFolder, plan: str) -> str:
    """The note that this plan goes as far as its bounds allow, if it does."""
    return " ".join(sentences_about(results.summary, "bounds_decide", plan))


def headline(
    results: ResultsFolder, name: str, figures: PlanFigures, baseline: PlanFigures, other_name: str
) -> str:
    """One sentence on how a plan differs from another, in trips and in money."""
    span, money = TimeSpan.of(results.summary), money_unit(results)
    plan, other = span.totals(figures), span.totals(baseline)
    trips, profit, surplus = (plan[k] - other[k] for k in ("trips", "profit", "surplus_change"))
    share = signed(100 * (plan["trips"] / other["trips"] - 1) if other["trips"] else 0, tenths)
    parts = [tr("trips {} ({}%)").format(signed(trips), share)]
    if results.summary.get("objective") == "welfare":
        parts.append(tr("welfare {} {}").format(signed(profit + surplus), money))
    elif max(plan["profit"], other["profit"]) < 0:
        parts.append(tr("subsidy {} {}").format(signed(-profit), money))
    else:
        parts.append(tr("profit {} {}").format(signed(profit), money))
    return tr("{}: {} and {} {}, against {}.").format(name, *parts, span.per, other_name)


def plan_found(plan: str, against_today: Mapping[str, float], per: str) -> str:
    changes = (signed(against_today[key], estimate) for key in ("trips", "net_cost"))
    sentence = tr("Found {}: trips {} and net cost {} {}.")
    return sentence.format(plan_name(plan).lower(), *changes, tr(PER[per]))


def time_left(seconds: float) -> str:
    if seconds > 100:
        return tr("about {} minutes left").format(round(seconds / 60))
    return tr("about {} seconds left").format(max(int(round(seconds, -1)), 5))


def findings(results: ResultsFolder, hourly: PlanFigures) -> list[str]:
    """Sentences on a plan's limits, where its gain comes from, and how sure that gain is."""
    span, money = TimeSpan.of(results.summary), money_unit(results)
    figures = span.totals(hourly)
    objective = figures.get("objective") or results.summary.get("objective") or "profit"
    limits = sorted(figures.get("limits") or [], key=lambda limit: not limit["binding"])
    sentences = [limit_in_words(limit, objective, money, compact).sentence for limit in limits]
    if gain := figures.get("gain"):
        parts = signed(gain["from_fares"]), signed(gain["from_frequencies"])
        sentence = tr("{}: fares give {}, and frequencies {}.")
        sentences.append(sentence.format(tr(OBJECTIVES[objective].short), *parts))
    if ranges := figures.get("change_range"):
        trips, profit = ([signed(end, estimate) for end in ranges[k]] for k in ("trips", "profit"))
        sentence = tr("If riders respond less or more: trips {} to {}, profit {} to {}.")
        sentences.insert(0, sentence.format(*trips, *profit))
    elif ends := figures.get("range"):
        low, high = ((signed(ends[k]["gain"]), percent(ends[k]["factor"])) for k in ("low", "high"))
        sentences.append(tr("Gain: {} at {} of the elasticity, {} at {}.").format(*low, *high))
    if rounding := figures.get("rounding"):
        unit = tr("trips") if objective == "ridership" else money
        cost = f"{compact(rounding['cost'])} {unit} {span.per}"
        is_free = rounding["cost"] < NEGLIGIBLE
        sentences.append(tr("Round numbers cost {}.").format(tr("nothing") if is_free else cost))
    return sentences
