"""How the engine searches."""

from ...text import tr
from ..kinds import Bounds, Choice, Group, Number

SEARCH = Group(
    tr("Search"),
    (
        Number("effort", tr("Effort"), tr("Multiplies how long the search goes on."), "×", "1"),
        Number(
            "threads",
            tr("Threads"),
            tr("How many processor cores the engine uses."),
            tr("cores"),
            tr("all"),
            whole=True,
        ),
        Bounds(
            "elasticity_range",
            tr("Elasticity range"),
            tr("Each plan is also evaluated at these elasticities, to give its gain a range."),
            tr("× given"),
            (0.5, 1.5),
        ),
        Choice(
            "optimizer",
            tr("Search method"),
            tr("The paper's descent is slower, and is there for comparison."),
            {"lbfgs": tr("quasi-Newton"), "descent": tr("the paper's descent")},
        ),
        Choice(
            "equilibrium",
            tr("Equilibrium method"),
            tr("The paper's averaging is slower, and is there for comparison."),
            {"anderson": tr("accelerated"), "sram": tr("the paper's averaging")},
        ),
        Number(
            "max_iterations",
            tr("Longest equilibrium"),
            tr("Raise this if an equilibrium does not converge."),
            tr("loadings"),
            "5000",
            whole=True,
        ),
    ),
)
