"""Fares, and the structures that they can take. docs/development.md says how to add one."""

from .boarding import FLAT as FLAT
from .boarding import SECTIONAL as SECTIONAL
from .distance import DISTANCE as DISTANCE
from .pricing import Fares as Fares
from .pricing import RideFares as RideFares
from .scaled import SCALED as SCALED
from .structure import Cells
from .structure import FareStructure as FareStructure
from .structure import Terms as Terms

STRUCTURES: dict[str, FareStructure] = {
    structure.name: structure for structure in (FLAT, DISTANCE, SECTIONAL, SCALED)
}


def structure_in(cells: Cells) -> tuple[FareStructure, Terms]:
    """The fares that a direction's cells of a plan table give; today's if they give none."""
    for structure in STRUCTURES.values():
        if (terms := structure.terms_in(cells)) is not None:
            return structure, terms
    return SCALED, Terms(1.0)
