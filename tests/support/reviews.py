"""The parts of a review, built from settings as a run builds them."""

from types import SimpleNamespace

from fareline.engine.optimise.review.sequential_mip import SequentialMip
from fareline.pipeline.runs.review.standards import menu_of, with_standards
from fareline.pipeline.settings.file import load_study
from support.feed_cases import case_of


def parts_of(source, **settings):
    """The study with every standard's value, its case and its menu."""
    study = load_study(source, settings)
    case, notes = case_of(study)
    study = with_standards(study, case, notes)
    return SimpleNamespace(study=study, case=case, menu=menu_of(study, case, notes))


def search_of(menu):
    return SequentialMip(menu, 1.0, lambda year: None)


def first_of_each_lever(menu, part):
    """The deepest cut that the menu offers on each lever of this part of a plan."""
    own = [option for option in menu.options if option.lever.part == part]
    return tuple({option.lever.key: option for option in reversed(own)}.values())
