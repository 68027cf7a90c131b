"""The review of a run, as one self-contained HTML file. docs/review.md describes its parts.

The modules work out what to say; the templates in resources/report lay it out. Names from a feed
reach the page only through the templates, which escape them, and never enter a picture.
"""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from ..results import Results
from ..templates import escaping_environment
from . import charts, comparison, formats, provenance, words
from .maps import draw_maps
from .recommendation import cautions, placeholders, recommendation
from .review import Review
from .riders import fare_impact
from .routes import rank_routes

_TEMPLATES = Path(__file__).resolve().parents[2] / "resources" / "report"


def write_report(results: Results, path: Path) -> None:
    page = _templates().get_template("report.html.jinja").render(_content(Review(results)))
    # A file name may hold bytes that are no text at all.
    path.write_text(page, encoding="utf-8", errors="backslashreplace")


def _content(review: Review) -> dict[str, Any]:
    ranking = rank_routes(review)
    return {
        "review": review,
        "summary": review.summary,
        "money": review.money,
        "placeholders": placeholders(review),
        "cautions": cautions(review),
        "recommendation": recommendation(review),
        "assumptions": provenance.assumptions(review),
        "headline_rows": comparison.headline_rows(review),
        "further_rows": comparison.further_rows(review),
        "gain_rows": comparison.gain_rows(review),
        "range_rows": comparison.range_rows(review),
        "limits": comparison.limits(review),
        "gain_chart": charts.gain_chart(review),
        "maps": draw_maps(review, [route.route_id for route in ranking.leading]),
        "impact": fare_impact(review),
        "fare_chart": charts.fare_change_chart(review),
        "ranking": ranking,
        "fits": [(fit, charts.fit_chart(fit)) for fit in review.summary["demand"].get("fit", [])],
        "inputs": provenance.inputs(review),
        "settings": provenance.settings(review),
    }


@cache
def _templates() -> jinja2.Environment:
    environment = escaping_environment(_TEMPLATES)
    environment.filters |= {
        "number": formats.number,
        "signed": formats.signed,
        "percent": formats.percent,
        "change": formats.change,
        "counted": formats.counted,
        "plan_title": words.plan_title,
    }
    return environment
