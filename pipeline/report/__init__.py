"""The report on a run, as one self-contained HTML file. docs/report.md describes its parts.

The modules work out what to say; the templates in resources/report lay it out. Names from a feed
reach the page only through the templates, which escape them, and never enter a picture.
"""

import re
from functools import cache, partial
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import jinja2

from ...common.resources import escaping_environment
from ...common.wording import count
from ...schema import labels
from ...schema.calendar import colour_of, months_of
from ...schema.notices import sentences_about
from ..results import Results
from ..settings.study import SECTIONS, setting_title
from . import charts, comparison, formats
from .charts import house_style
from .fare_impact import fare_impact
from .featured_plan import FeaturedPlan
from .maps import draw_maps
from .recommendation import cautions, placeholders, recommendation
from .review import describe_review
from .routes import rank_routes

_SETTING = re.compile(r"([a-z_]+) = (.+)", re.DOTALL)


def write_report(results: Results, path: Path) -> None:
    page = _templates().get_template("report.html.jinja").render(_content(FeaturedPlan(results)))
    # A file name may hold bytes that are no text at all.
    path.write_text(page, encoding="utf-8", errors="backslashreplace")


@house_style()
def _content(featured: FeaturedPlan) -> dict[str, Any]:
    ranking = rank_routes(featured)
    running = (route for route in ranking.leading if not route.closed)
    return {
        "featured": featured,
        "summary": featured.summary,
        "money": featured.money,
        "placeholders": placeholders(featured),
        "cautions": cautions(featured),
        "bounds_decide": partial(sentences_about, featured.summary, "bounds_decide"),
        "review": describe_review(featured) if featured.reviewed else None,
        "recommendation": [] if featured.reviewed else recommendation(featured),
        "assumptions": assumptions(featured),
        "headline_rows": comparison.headline_rows(featured),
        "further_rows": comparison.further_rows(featured),
        "class_rows": comparison.class_rows(featured),
        "period_rows": comparison.period_rows(featured),
        "months": months_of(featured.summary.get("day_types", [])),
        "colour_of": colour_of,
        "gain_rows": comparison.gain_rows(featured),
        "range_rows": comparison.range_rows(featured),
        "limits": comparison.limits(featured),
        "connections": comparison.connections(featured),
        "gain_chart": None if featured.reviewed else charts.gain_chart(featured),
        "maps": draw_maps(featured, [each for route in running for each in route.route_ids]),
        "impact": fare_impact(featured),
        "fare_chart": charts.fare_change_chart(featured),
        "ranking": ranking,
        "fits": [(fit, charts.fit_chart(fit)) for fit in featured.summary["demand"].get("fit", [])],
        "observed_chart": (test := featured.summary.get("observed"))
        and charts.observed_chart(test),
        "inputs": inputs(featured),
        "settings": settings(featured),
    }


@cache
def _templates() -> jinja2.Environment:
    environment = escaping_environment("report")
    environment.filters |= {
        "number": formats.number,
        "estimate": formats.estimate,
        "abridged": formats.abridged,
        "minutes": formats.minutes,
        "signed": formats.signed,
        "percent": formats.percent,
        "change": formats.change,
        "counted": count,
        "plan_title": labels.plan_title,
    }
    return environment


class ShownSetting(NamedTuple):
    key: str
    value: str
    is_assumed: bool


def assumptions(featured: FeaturedPlan) -> list[tuple[str, str]]:
    """Each assumption as a title and a text. The title is empty unless it is a setting's."""
    matches = ((_SETTING.fullmatch(sentence), sentence) for sentence in featured.summary["assumed"])
    return [(setting_title(m[1]), m[2]) if m else ("", sentence) for m, sentence in matches]


def inputs(featured: FeaturedPlan) -> list[tuple[str, str]]:
    """The input files' names and checksums. Folders are left out, since reports are passed on."""
    files = featured.summary["inputs"]
    return [(PureWindowsPath(file["path"]).name, file["sha256"]) for file in files]


def settings(featured: FeaturedPlan) -> dict[str, list[ShownSetting]]:
    """Every setting that has a value, under the headings of the study file."""
    values = featured.study.model_dump(exclude_none=True, warnings=False)
    sections = {
        section.__doc__ or "": [
            ShownSetting(key, _shown(values[key]), key in featured.study.assumed)
            for key in section.model_fields
            if values.get(key, ()) not in ((), [], {})
        ]
        for section in SECTIONS
    }
    return {title: own for title, own in sections.items() if own}


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_shown(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple | list):
        return ", ".join(map(_shown, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return value.name if isinstance(value, Path) else str(value)
