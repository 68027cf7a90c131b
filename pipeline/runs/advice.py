"""What a reader must know before trusting a run's plans."""

from collections.abc import Iterator

from ...engine.assignment.equilibrium import Assignment
from ...engine.optimise.search import Optimum


def cautions(
    plans: dict[str, Assignment], optima: dict[str, Optimum], infeasible: dict[str, str]
) -> Iterator[str]:
    today = plans["today"]
    for name, plan in plans.items():
        if not plan.outcome.converged:
            yield (
                f"The equilibrium of {name} did not converge: its error is "
                f"{plan.outcome.error:.2g} after {plan.outcome.iterations:,} loadings. "
                "Raise max_iterations."
            )
        if name in optima and not optima[name].converged:
            yield f"The search for the {name} plan did not converge. Raise effort."
        if stranded := float(today.pair_trips[~plan.choices.connected].sum()):
            yield f"Under {name}, {stranded:,.4g} of today's trips an hour have no path."
    for name, conflict in infeasible.items():
        yield f"There is no {name} plan. {conflict}"
