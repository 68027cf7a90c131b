"""Errors that the engine raises. They hold facts, which the pipeline turns into sentences."""

from enum import Enum, auto
from typing import NamedTuple

from ..common.errors import InfeasibleError, InputError


class Obstacle(Enum):
    """Why a direction has no feasible fare or headway."""

    CHARGE_ABOVE_HIGHEST_FARE = auto()
    SHARED_FARE_BOUNDS_CLASH = auto()
    RISE_BELOW_LOWEST_FARE = auto()
    NO_ROUND_FARE = auto()
    NO_ROUND_HEADWAY = auto()


class RouteInfeasibleError(InfeasibleError):
    """One direction has no feasible plan. No round number lies between `low` and `high`."""

    def __init__(self, obstacle: Obstacle, direction: int, low: float = 0, high: float = 0) -> None:
        super().__init__(obstacle.name)
        self.obstacle, self.direction, self.low, self.high = obstacle, direction, low, high


class Shortfall(NamedTuple):
    """A limit, and the value of the plan that came nearest to keeping it."""

    name: str
    bound: float
    nearest: float


class LimitsInfeasibleError(InfeasibleError):
    """No plan keeps these limits together.

    Attributes:
        with_rise: they could be kept if fares might rise further.
        when_rounded: they could be kept without round numbers.
    """

    def __init__(
        self, limits: list[Shortfall], with_rise: bool = False, when_rounded: bool = False
    ) -> None:
        super().__init__("The limits cannot be kept together.")
        self.limits, self.with_rise, self.when_rounded = limits, with_rise, when_rounded


class SplitJourneyFaresError(InputError):
    """A plan changes only some routes' fares on a network that prices whole journeys."""


class TooManyCompetingLinksError(InputError):
    """The paper's crowding rule does not fit in memory."""
