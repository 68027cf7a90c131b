"""The tuning constants of the continuous search, and of the rounding that follows it."""

from dataclasses import dataclass

from ..assignment.year import YearAssignment

# Off-peak discounts are multiples of this.
OFF_PEAK_STEP = 0.05


def is_small(year: YearAssignment) -> bool:
    """Whether an equilibrium is so cheap that a search can be thorough."""
    return year.choice_count < 20_000


@dataclass(frozen=True)
class AscentParams:
    """For one ascent of a smooth function."""

    # It stops once `window` iterations together gain less than `least_gain`.
    least_gain: float
    max_iterations: int
    window: int = 6
    # The number of earlier steps that L-BFGS remembers.
    memory: int = 12
    # A step is accepted if it gains this share of what the gradient predicts.
    armijo: float = 1e-4
    # If no step from the start succeeds, it has converged only if less than this was predicted.
    stationary_gain: float = 1e-3

    def has_stalled(self, values: list[float]) -> bool:
        return len(values) > self.window and values[-1] - values[-1 - self.window] < self.least_gain


@dataclass(frozen=True)
class SearchParams:
    """For the search as a whole. Gains are in units of the goal's score."""

    ascent: AscentParams
    equilibrium_tolerance: float
    gradient_tolerance: float
    # How far inside each limit to aim, so that the plan found truly keeps it.
    margin: float
    # The user's multiple of how long to search.
    effort: float

    # The augmented Lagrangian.
    first_penalty: float = 20.0
    penalty_growth: float = 4.0
    max_penalty: float = 1e6
    max_price_updates: int = 25
    # Periods whose fleets are within about this share of the largest count as peaks too.
    peak_width: float = 0.002
    # A plan is stationary if a full step predicts less than this many times `ascent.least_gain`.
    stationary_multiple: float = 3

    # Rebuilding the choice sets.
    max_rebuilds: int = 8
    max_interpolations: int = 3
    # Another ascent follows if the last gained this many times `ascent.least_gain`.
    worthwhile_multiple: float = 30

    # On a small network, the search also starts from this many random plans.
    random_starts: int = 2

    # Rounding.
    batches: int = 20
    least_move_gain: float = 1e-6
    # A small network tries `move_budget` ÷ its choices single moves, but at most `max_moves`.
    move_budget: int = 2_000_000
    max_moves: int = 1500
    # Pairs of moves are drawn from this many of the most promising.
    paired_moves: int = 100

    @staticmethod
    def of(small: bool, limited: bool, effort: float) -> "SearchParams":
        """Those that suit a small or a large network, with or without limits."""
        if small:
            ascent = AscentParams(1e-9 / effort, int(1000 * effort) + 1)
            tolerances = (1e-8, 1e-5) if limited else (1e-6, 1e-4)
            return SearchParams(ascent, *tolerances, 1e-6, effort)
        ascent = AscentParams(3e-5 / effort, int(300 * effort) + 1)
        tolerances = (1e-5 if limited else 1e-3) / effort, 1e-2 / effort
        return SearchParams(ascent, *tolerances, 1e-4, effort)
