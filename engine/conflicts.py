"""Why a search has no plan. These carry facts; the pipeline puts them in the study's words."""

from ..common.errors import InfeasibleError


class RouteInfeasibleError(InfeasibleError):
    """One route's bounds leave it no plan. The engine knows the route only by a direction."""

    def __init__(self, message: str, direction: int) -> None:
        super().__init__(message)
        self.direction = direction
