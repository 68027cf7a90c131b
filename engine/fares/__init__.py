"""Fares, and the structures that they can take. docs/development.md says how to add one."""

from .boarding import FLAT, SECTIONAL
from .distance import DISTANCE
from .pricing import Fares, RideFares
from .scaled import SCALED
from .structure import Cells, FareStructure, Terms

__all__ = [
    "DISTANCE",
    "FLAT",
    "SCALED",
    "SECTIONAL",
    "STRUCTURES",
    "FareStructure",
    "Fares",
    "RideFares",
    "Terms",
    "structure_in",
]

STRUCTURES: dict[str, FareStructure] = {
    structure.name: structure for structure in (FLAT, DISTANCE, SECTIONAL, SCALED)
}


def structure_in(cells: Cells) -> tuple[FareStructure, Terms]:
    """The fares that a direction's cells of a plan table give; today's if they give none."""
    for structure in STRUCTURES.values():
        if (terms := structure.terms_in(cells)) is not None:
            return structure, terms
    return SCALED, Terms(1.0)
