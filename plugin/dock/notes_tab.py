"""What a run assumed and warned of."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QTextBrowser

from ..forms.parts import RefreshOnSignal
from ..results.figures import amount, fixed, percent
from ..results.reading import ResultsFolder, Row
from ..results.shown import Shown
from ..results.time_span import TimeSpan, period_title
from ..results.wording import notes
from ..text import escaped, tr


class NotesTab(QTextBrowser):
    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self.shown = shown
        self.document().setIndentWidth(14)
        RefreshOnSignal(self, self._refresh, shown.changed)

    def title(self) -> str:
        """The tab's title, with the number of assumptions and warnings."""
        results = self.shown.results
        count = len(results.summary["assumed"] + results.summary["warnings"]) if results else 0
        return tr("Notes ({})").format(count) if count else tr("Notes")

    def _refresh(self) -> None:
        results = self.shown.results
        if results:
            self.setHtml(
                _list(tr("Assumed, not given"), notes(results, "assumed"))
                + _list(tr("Warnings"), notes(results, "warnings"))
                + _list(tr("Demand"), _demand(results.summary.get("demand") or {}))
                + _list(tr("This run"), _about(results))
            )


def _demand(demand: Row) -> list[str]:
    """Sentences on where the demand comes from, and how well it meets any counts."""
    fits = (
        tr("Counted {}: {}. Modelled: {}. Counts met to 5%: {}.").format(
            fit["kind"], amount(fit["counted"]), amount(fit["modelled"]), percent(fit["share_met"])
        )
        for fit in demand.get("fit", [])
    )
    description = demand.get("description")
    return [tr("From {}.").format(description), *fits] if description else []


def _about(results: ResultsFolder) -> list[str]:
    summary, sentences = results.summary, []
    if TimeSpan.of(summary).is_annual:
        said = tr("{}: {} of {}, for {} days a year.")
        for one in summary["periods"]:
            name, days = period_title(one["name"]), fixed(one["days_per_year"], 0)
            sentences.append(said.format(name, one["window"], one["date"], days))
    elif summary.get("date"):
        sentences.append(tr("Service of {}, {}.").format(summary["date"], summary["window"]))
    if elasticities := summary.get("elasticities"):
        shown = fixed(elasticities["fare"], 2), fixed(elasticities["service"], 2)
        sentences.append(tr("The model's elasticity is {} to fares, {} to service.").format(*shown))
    return [*sentences, tr("Saved in {}").format(results.folder)]


def _list(title: str, sentences: list[str]) -> str:
    items = "".join(f"<li>{escaped(sentence)}</li>" for sentence in sentences)
    return f"<h4>{escaped(title)}</h4><ul>{items}</ul>" if sentences else ""
