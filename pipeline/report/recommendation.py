"""The first page's sentences: what not to trust, what to do, and what that brings."""

from collections import Counter
from collections.abc import Iterator

from ...common.wording import count, listed
from ...schema import labels
from ...schema.summary import PlanFigures
from .comparison import limits
from .fare_impact import all_riders
from .featured_plan import FeaturedPlan
from .formats import change, fixed, number, percent
from .routes import route_statuses

# With more of the demand left out than this, totals are visibly too low.
_MUCH_LEFT_OUT = 0.05


def placeholders(featured: FeaturedPlan) -> list[str]:
    """A sentence for each placeholder input that keeps the results from being a forecast."""
    study, found = featured.study, []
    if featured.summary["demand"].get("placeholder"):
        if study.counts:
            found.append("Demand is fitted to counts, but where riders go is a placeholder.")
        elif study.ridership or study.annual_boardings:
            found.append("Total ridership was given, but where riders go is a placeholder.")
        else:
            found.append("No ridership was given, so demand is a placeholder.")
    if "cost_per_hour" in study.assumed:
        found.append("Operating costs, wherever none were given, are a placeholder.")
    if "today_fare" in study.assumed:
        found.append("Today’s fares, wherever the feed has none, are assumed.")
    return found


def cautions(featured: FeaturedPlan) -> list[str]:
    found = []
    if doubtful := [name for name, plan in featured.plans.items() if not plan["converged"]]:
        found.append(
            f"The calculation did not converge for {_titles(doubtful)}. "
            "Those figures may be wrong, and so may the ranking of the plans."
        )
    if infeasible := list(featured.summary["infeasible"]):
        which = "for" if featured.reviewed else "with"
        found.append(f"No plan {which} {_titles(infeasible)} keeps the limits.")
    left_out = featured.summary["demand"].get("left_out", [])
    for what in dict.fromkeys(entry["what"] for entry in left_out):
        share = sum(entry["share"] for entry in left_out if entry["what"] == what)
        if share >= _MUCH_LEFT_OUT:
            found.append(f"{percent(share)} of the {what} given are left out of the model.")
    return found


def recommendation(featured: FeaturedPlan) -> list[str]:
    """A verdict, and then a few plain sentences."""
    if featured.name == "today":
        return ["Only today’s service was evaluated."]
    service = _network(featured) if featured.is_scenario else [_service(featured)]
    effects = [_money(featured), _riders(featured), *service, _range(featured)]
    caveats = [*_binding_limits(featured), *_higher_scoring_plans(featured)]
    return [*_verdict(featured), *effects, *caveats]


def _verdict(featured: FeaturedPlan) -> list[str]:
    objective = labels.OBJECTIVES[featured.objective].title
    verb = "raises" if featured.gain >= 0 else "lowers"
    effect = f"{verb} {objective} by {featured.with_gain_unit(abs(featured.gain))} {featured.per}"
    if featured.objective != "ridership":
        effect += f", with {trips_against_today(featured, featured.plan)}"
    if featured.is_scenario:
        return [f"The proposed network {effect}."]
    if "search" not in featured.plan:
        title = labels.plan_title(featured.name)
        return ["Nothing was optimised.", f"The plan “{title}” {effect}."]
    proposal = labels.PLANS[featured.name].proposal
    if featured.study.vary == "both":
        proposal += " with new frequencies" if any(_routes_changed(featured)) else ""
    if not featured.is_recommended:
        return [
            "Keep today’s fares and frequencies: no plan found does better.",
            f"The best of them, {proposal}, {effect}.",
        ]
    verdict = f"Adopt {proposal}."
    if placeholders(featured) or not featured.plan["converged"]:
        verdict = f"On these provisional figures, the best plan is {proposal}."
    if featured.plan["share_at_bound"] >= labels.DECIDED_BY_BOUNDS:
        verdict = f"Within these bounds, the most is gained by {proposal}."
    if featured.beats_today:
        return [verdict, f"Against today, it {effect}."]
    broken = listed([labels.LIMITS[name].title for name in featured.broken_today])
    return [verdict, f"It {effect}, but today’s service breaks the {broken}."]


def trips_against_today(featured: FeaturedPlan, plan: PlanFigures) -> str:
    new, old = plan["trips"], featured.today["trips"]
    if abs(new - old) <= 0.0005 * old:
        return "as many trips"
    return f"{change(new, old)[1:]} {'more' if new > old else 'fewer'} trips"


def _money(featured: FeaturedPlan) -> str:
    def result(profit: float) -> str:
        return f"a {'loss' if profit < 0 else 'profit'} of {featured.money.amount(abs(profit))}"

    today, plan = featured.today["profit"], featured.plan["profit"]
    return f"The operator makes {result(plan)} {featured.per}, against {result(today)} today."


def _riders(featured: FeaturedPlan) -> str:
    today, plan, riders = featured.today, featured.plan, all_riders(featured)
    trips = _moves("Trips", ("rise", "fall", "stay"), plan["trips"], today["trips"])
    verbs = ("rises", "falls", "stays")
    fare = _moves("the average fare", verbs, plan["average_fare"], today["average_fare"])
    return (
        f"{trips} and {fare}; {percent(riders.paying_more)} of today’s riders pay more and "
        f"{percent(riders.paying_less)} pay less."
    )


def _moves(subject: str, verbs: tuple[str, str, str], new: float, old: float) -> str:
    if abs(new - old) <= 0.0005 * old:
        return f"{subject} {verbs[2]} level"
    by = f" by {change(new, old)[1:]}" if old else ""
    return f"{subject} {verbs[new < old]}{by}"


def _service(featured: FeaturedPlan) -> str:
    more, fewer, closed = _routes_changed(featured)
    if not (more or fewer or closed):
        return "Frequencies stay as they are."
    counts = {"more often on": more, "less often on": fewer, "no longer on": closed}
    changes = listed([f"{how} {count(n, 'route')}" for how, n in counts.items() if n])
    return f"Vehicles run {changes}; {_fleet(featured, 'are')}."


def _network(featured: FeaturedPlan) -> list[str]:
    lost, today = featured.plan["trips_without_path"], featured.today
    paths = "Every trip made today still has a path."
    if lost:
        paths = (
            f"{number(lost)} of today’s trips {featured.per} ({percent(lost / today['trips'], 1)}) "
            "are left with no path."
        )
    counts = Counter(route_statuses(featured.tables.routes).values())
    verbs = {"new": "adds", "removed": "removes", "rerouted": "changes the stops of"}
    changes = [f"{verb} {count(counts[k], 'route')}" for k, verb in verbs.items() if counts[k]]
    does = listed(changes) or "keeps every route and its stops"
    return [paths, f"The scenario {does}; {_fleet(featured, 'vehicles are')}."]


def _fleet(featured: FeaturedPlan, verb: str) -> str:
    if "vehicles" in featured.plan:
        needed, now = featured.plan["vehicles"], featured.today["vehicles"]
        return f"{needed:,} {verb} needed, against {now:,} today"
    fleet, today = (fixed(plan["fleet"], 1) for plan in (featured.plan, featured.today))
    return f"{fleet} {verb} in use, against {today} today"


def _routes_changed(featured: FeaturedPlan) -> tuple[int, int, int]:
    """How many run more often, run less often, and close."""
    routes = featured.results.by_period[featured.name].routes
    routes = routes.groupby("route_group")[["frequency", "frequency_today"]].sum()
    new, old = routes["frequency"], routes["frequency_today"]
    kinds = new > 1.005 * old, (new < 0.995 * old) & (new > 0), (new == 0) & (old > 0)
    more, fewer, closed = (int(kind.sum()) for kind in kinds)
    return more, fewer, closed


def _range(featured: FeaturedPlan) -> str:
    ends = featured.plan["range"].values()
    key = {"profit": "profit", "ridership": "trips"}.get(featured.objective, "")
    apart = featured.plan.get("change_range", {}).get(key, [])
    least, *_, most = sorted([featured.gain, *(end["gain"] for end in ends), *apart])
    factors = " to ".join(f"{end['factor']:g}" for end in ends)
    warning = ", so the plan could do worse than today" if least < 0 < featured.gain else ""
    return (
        f"If riders are {factors} times as sensitive as modelled, the change in "
        f"{featured.objective} lies between {number(least)} and {featured.with_gain_unit(most)} "
        f"{featured.per}{warning}."
    )


def _binding_limits(featured: FeaturedPlan) -> list[str]:
    return [one.sentence for name, one in limits(featured) if name == featured.name and one.worth]


def _higher_scoring_plans(featured: FeaturedPlan) -> Iterator[str]:
    """Say why each plan with a larger gain in the table was not recommended."""
    for name, plan in featured.plans.items():
        gain = plan["gain"]["total"] if "gain" in plan else featured.gain
        is_higher = gain > featured.gain and number(gain) != number(featured.gain)
        if is_higher and "search" in featured.plan:
            why = "was not held to the study’s limits and bounds"
            if "search" in plan:
                why = "by too little to be worth its complexity"
            yield f"“{labels.plan_title(name)}” scores higher, but {why}."


def _titles(names: list[str]) -> str:
    return listed([f"“{labels.plan_title(name)}”" for name in names])
