"""The plans that a study asks to have evaluated as they stand."""

import re

from ..engine.errors import InputError
from ..engine.plan import Plan
from .case import Case
from .plan_editor import PlanEditor
from .plan_table import read_plan
from .settings.study import Study


def given_plans(study: Study, case: Case, taken: set[str]) -> dict[str, Plan]:
    """Each plan table under its file's name, and `what_if`. No name in `taken` is used."""
    plans: dict[str, Plan] = {}
    for path in study.plan:
        name = re.sub(r"[^\w-]+", "_", path.stem.removesuffix(".plan").lower())[:60]
        while name in {*taken, *plans, "today", "what_if", "summary", "network"}:
            name += "_table"
        plans[name] = read_plan(case, path)
    if study.what_if or study.what_if_base:
        base = read_plan(case, study.what_if_base) if study.what_if_base else case.model.today
        editor = PlanEditor(case, base)
        try:
            for route_id, change in study.what_if.items():
                editor.change(route_id, change)
            plans["what_if"] = editor.plan()
        except InputError as error:
            raise InputError(f"what_if: {error}") from None
    return plans
