"""The review of a run, as one self-contained HTML file."""

from pathlib import Path

import jinja2

from ..results import Results

_TEMPLATES = Path(__file__).resolve().parents[2] / "resources" / "report"


def write_report(results: Results, path: Path) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template("first.html.jinja").render(summary=results.summary)
    path.write_text(page, encoding="utf-8", errors="backslashreplace")
