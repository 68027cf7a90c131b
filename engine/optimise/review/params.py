"""The tuning constants of a review."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReviewParams:
    """These say how a review searches. What a plan must keep to is in `Standards`."""

    # The menu.
    # The multiples of today's fares that are tried are this far apart.
    fare_factor_step: float = 0.05
    # A shared fare holds for at least this share of a route's length, before any cheaper section.
    least_first_section: float = 0.25
    # A way with at least this share of the busier way's departures takes the same headway.
    same_headway_share: float = 0.55
    # Today's headway is a mean, so a change by a smaller factor than this counts as none.
    least_headway_factor: float = 1.08
    # Changing a tiny route is as much trouble as changing one of this share of the mean size.
    smallest_route: float = 0.5

    # The local model.
    # The tolerance of a gradient. It applies only to the small part that comes through crowding.
    gradient_tolerance: float = 1e-2
    # A line's riders grow as about this power of its frequency.
    frequency_elasticity: float = 0.5

    # The search.
    max_steps: int = 40
    # The proximal weight of the first step, and the factors by which it grows after a step. A
    # step fails if it gains under half of what was predicted, or breaks a limit again.
    first_weight: float = 0.02
    growth_after_failure: float = 2.5
    growth_after_success: float = 1.3
    # Beyond this weight no step is left to take, and the solver's arithmetic fails.
    max_weight: float = 1e6
    # After a failure it is at least this share of the weight that would have predicted the result.
    share_of_fitted_weight: float = 0.7
    # The backoff grows by this for each further plan in a row that breaks a limit.
    backoff: float = 0.25
    # The search stops when a step promises less than this share of the gain so far.
    least_step_gain: float = 0.005
    equilibrium_tolerance: float = 1e-8
    # At each step, so many loads get a new gradient, if they are this near to their limit.
    max_new_constraints: int = 60
    tight_within: float = 0.03
    # A step is solved at most so many times to rule out clashes. Then the options are dropped.
    max_clash_rounds: int = 8

    # The next best plans.
    # On a small network every single move is evaluated, if that takes at most this many equilibria.
    max_measured_moves: int = 300
    # On a larger one, only the costs of so many moves are worked out again.
    max_scheduled_moves: int = 24
    # The next best plans are looked for with each of these: a safety margin, and spare vehicles.
    # Two routes' changes may need fewer vehicles together than they do one by one.
    relaxations: tuple[tuple[float, int], ...] = ((0, 0), (-0.1, 0), (0.1, 0), (-0.25, 0), (0, 1))
    # So many are tried with each.
    sets: int = 2
    sets_if_thorough: int = 4
    # Where moves are not evaluated, the next best plans rebuild so many choices in all. They are
    # at least and at most so many.
    next_best_budget: int = 6_000_000
    next_best_trials: tuple[int, int] = (2, 16)
    # The steps and the first weight with which the main loop mends one that just broke a limit.
    mending: tuple[int, float] = (5, 1.0)

    # The ranked changes.
    # A change's own effect is found on its own choice sets for the first `least_exact` changes, and
    # for more until so many choices have been rebuilt. `effort` multiplies that budget.
    least_exact: int = 10
    own_effects_budget: int = 200_000_000
    # The others are solved loosely, because a gradient corrects what is left.
    row_tolerance: float = 3e-2
    # Every running total is an equilibrium while changes × choices stays within this.
    # A larger network has fewer of them, but at least `least_rebuilds`.
    rebuild_budget: int = 15_000_000
    least_rebuilds: int = 4
    # The tolerance of the equilibria under other assumptions.
    sensitivity_tolerance: float = 1e-5
