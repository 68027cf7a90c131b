"""The first page's sentences: what not to trust, what to do, and what that brings."""

from collections.abc import Iterator

from . import words
from .comparison import worth_of_relaxing
from .formats import change, counted, fixed, listed, number, percent
from .review import Review
from .riders import all_riders

# With more of the demand left out than this, totals are visibly too low.
_MUCH_LEFT_OUT = 0.05


def placeholders(review: Review) -> list[str]:
    """The stand-ins that keep the results from being a forecast. They hold no figures."""
    study, found = review.study, []
    if review.summary["demand"].get("placeholder"):
        if study.counts:
            found.append("Demand is fitted to counts, but where riders go is a placeholder.")
        elif study.ridership:
            found.append("Total ridership was given, but where riders go is a placeholder.")
        else:
            found.append("No ridership was given, so demand is a placeholder.")
    if "cost_per_hour" in study.assumed:
        found.append("Operating costs, wherever none were given, are a placeholder.")
    if "today_fare" in study.assumed:
        found.append("Today’s fares, wherever the feed has none, are assumed.")
    return found


def cautions(review: Review) -> list[str]:
    found = []
    if doubtful := [name for name, plan in review.plans.items() if not plan["converged"]]:
        found.append(
            f"The calculation did not converge for {_titles(doubtful)}. "
            "Those figures may be wrong, and so may the ranking of the plans."
        )
    if infeasible := list(review.summary["infeasible"]):
        found.append(f"No plan with {_titles(infeasible)} keeps the limits.")
    left_out = review.summary["demand"].get("left_out", [])
    for what in dict.fromkeys(entry["what"] for entry in left_out):
        share = sum(entry["share"] for entry in left_out if entry["what"] == what)
        if share >= _MUCH_LEFT_OUT:
            found.append(f"{percent(share)} of the {what} given are left out of the model.")
    return found


def recommendation(review: Review) -> list[str]:
    """A verdict, and then a few plain sentences."""
    if review.name == "today":
        return ["Only today’s service was evaluated."]
    effects = [_money(review), _riders(review), _service(review), _range(review)]
    return [*_verdict(review), *effects, *_binding_limits(review), *_rivals(review)]


def _verdict(review: Review) -> list[str]:
    objective = words.OBJECTIVES[review.objective]
    verb = "raises" if review.gain >= 0 else "lowers"
    effect = f"{verb} {objective} by {review.gained(abs(review.gain))} an hour"
    if "search" not in review.plan:
        return ["Nothing was optimised.", f"The plan “{words.plan_title(review.name)}” {effect}."]
    proposal = words.PROPOSALS[review.name]
    if review.study.vary == "both":
        proposal += " with new frequencies" if any(_routes_changed(review)) else ""
    if not review.is_recommended:
        return [
            "Keep today’s fares and frequencies: no plan found does better.",
            f"The best of them, {proposal}, {effect}.",
        ]
    verdict = f"Adopt {proposal}."
    if placeholders(review) or not review.plan["converged"]:
        verdict = f"On these provisional figures, the best plan is {proposal}."
    if review.beats_today:
        return [verdict, f"Against today, it {effect}."]
    broken = listed([words.LIMITS[name] for name in review.broken_today])
    return [verdict, f"It {effect}, but today’s service breaks the {broken}."]


def _money(review: Review) -> str:
    def result(profit: float) -> str:
        return f"a {'loss' if profit < 0 else 'profit'} of {review.money.amount(abs(profit))}"

    today, plan = review.today["profit"], review.plan["profit"]
    return f"The operator makes {result(plan)} an hour, against {result(today)} today."


def _riders(review: Review) -> str:
    today, plan, riders = review.today, review.plan, all_riders(review)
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


def _service(review: Review) -> str:
    more, fewer, closed = _routes_changed(review)
    if not (more or fewer or closed):
        return "Frequencies stay as they are."
    counts = {"more often on": more, "less often on": fewer, "no longer on": closed}
    changes = listed([f"{how} {counted(n, 'route')}" for how, n in counts.items() if n])
    fleet, fleet_today = (fixed(plan["fleet"], 1) for plan in (review.plan, review.today))
    return f"Vehicles run {changes}; {fleet} are in use, against {fleet_today} today."


def _routes_changed(review: Review) -> tuple[int, int, int]:
    """How many run more often, run less often, and close."""
    routes = review.tables.routes.groupby("route_id")[["frequency", "frequency_today"]].sum()
    new, old = routes["frequency"], routes["frequency_today"]
    kinds = new > 1.005 * old, (new < 0.995 * old) & (new > 0), (new == 0) & (old > 0)
    more, fewer, closed = (int(kind.sum()) for kind in kinds)
    return more, fewer, closed


def _range(review: Review) -> str:
    ends = review.plan["range"].values()
    least, *_, most = sorted([review.gain, *(end["gain"] for end in ends)])
    factors = " to ".join(f"{end['factor']:g}" for end in ends)
    warning = ", so the plan could do worse than today" if least < 0 < review.gain else ""
    return (
        f"If riders are {factors} times as sensitive as modelled, the change in "
        f"{review.objective} lies between {number(least)} and {review.gained(most)} an hour"
        f"{warning}."
    )


def _binding_limits(review: Review) -> Iterator[str]:
    for limit in review.plan.get("limits", []):
        if limit["binding"]:
            worth = worth_of_relaxing(review, limit)
            yield f"The {words.LIMITS[limit['name']]} binds: relaxing it is worth {worth}."


def _rivals(review: Review) -> Iterator[str]:
    """A reader will see any larger gain in the table, and ask why it was passed over."""
    for name, plan in review.plans.items():
        gain = plan["gain"]["total"] if "gain" in plan else review.gain
        if "search" in review.plan and gain > review.gain and number(gain) != number(review.gain):
            why = "was not held to the study’s limits and bounds"
            if "search" in plan:
                why = "by too little to be worth its complexity"
            yield f"“{words.plan_title(name)}” scores higher, but {why}."


def _titles(names: list[str]) -> str:
    return listed([f"“{words.plan_title(name)}”" for name in names])
