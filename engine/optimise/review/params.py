"""The tuning constants of a review."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReviewParams:
    """These say how a review searches. What a plan must keep to is in `Standards`."""

    # The menu.
    # The multiples of today's fares that are tried are this far apart.
    fare_factor_step: float = 0.05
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
    # step fails if it gains less than half of what the local model predicted.
    first_weight: float = 0.02
    growth_after_failure: float = 2.5
    growth_after_success: float = 1.3
    # After a failure it is at least this share of the weight that would have predicted the result.
    share_of_fitted_weight: float = 0.7
    # The search stops when a step promises less than this share of the gain so far.
    least_step_gain: float = 0.005
    equilibrium_tolerance: float = 1e-8
    # At each step, at most this many broken constraints join the active set.
    max_new_constraints: int = 60
    # On a small network every single move is evaluated, if that takes at most this many
    # equilibria. Then the best few sets of moves are evaluated, at each of these safety margins.
    max_measured_moves: int = 300
    sets_per_margin: int = 4
    margins: tuple[float, ...] = (0.0, -0.1, 0.1)

    # The ranked changes.
    # Choice sets are rebuilt after every change while changes × choices stays within this.
    # A larger network rebuilds them less often, but at least `least_rebuilds` times.
    rebuild_budget: int = 15_000_000
    least_rebuilds: int = 4
    # A row between two rebuilds is solved loosely, because a gradient corrects what is left.
    row_tolerance: float = 3e-2
    # The tolerance of the equilibria under other assumptions.
    sensitivity_tolerance: float = 1e-5
