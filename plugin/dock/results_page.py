"""The Results page: the choice of plan and map, any warnings, and the tabs beneath."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QTabWidget, QTextBrowser, QWidget

from ...schema.calendar import colour_of, months_of
from ...schema.summary import DayTypeRecord
from ..forms.parts import (
    ALARM,
    CAUTION,
    Note,
    RefreshOnSignal,
    button,
    call_now_and_on,
    is_dark,
    row,
    stack,
)
from ..results import wording
from ..results.figures import amount, fixed, percent
from ..results.plans import EditedPlan
from ..results.reading import ResultsFolder, Row, TimeSpan, period_title
from ..results.shown import Shown
from ..results.wording import notes
from ..session import Session
from ..text import escaped, tr
from .changes_tab import ChangesTab
from .edit_tab import EditTab
from .export_tab import ExportTab
from .observed_tab import ObservedTab
from .plan_bar import PlanBar
from .plans_tab import PlansTab
from .routes_tab import RoutesTab


class ResultsPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown, self.editor = session, session.shown, session.editor
        self.empty = Note(tr("Press Review, or open earlier results from the toolbar."))
        self.failures, self.caution = Note(style=ALARM), Note(style=CAUTION)
        self.halted = Note(style=ALARM)
        about = tr("Start the engine again. No edit has been lost.")
        self.resume = button(tr("Work it out"), about, self.editor.catch_up)
        self._stopped = row(self.halted, self.resume)
        self.resume.setMaximumWidth(self.resume.sizeHint().width())
        self.choices = PlanBar(session)
        self.plans, self.routes = PlansTab(session), RoutesTab(session)
        self.edit, self.export = EditTab(session), ExportTab(session)
        self.changes, self.notes = ChangesTab(self.shown), NotesTab(self.shown)
        self.observed = ObservedTab(self.shown)
        self._lay_out()
        self.routes.opened.connect(self.show_route)
        self.changes.opened.connect(self.show_route)
        session.results_arrived.connect(self._show_plans)
        signals = self.shown.changed, self.editor.state_changed, session.study.changed
        call_now_and_on(self._refresh, *signals)

    def show_route(self) -> None:
        self.tabs.setCurrentWidget(self.edit)

    def _lay_out(self) -> None:
        self.tabs = QTabWidget()
        if is_dark():
            # These themes pad tabs so much that the last would be out of sight.
            self.tabs.tabBar().setStyleSheet("QTabBar::tab { padding: 3px 6px; }")
        self.tabs.addTab(self.plans, tr("Plans"))
        self.tabs.addTab(self.changes, tr("Changes"))
        self.tabs.addTab(self.observed, tr("Counts"))
        self.tabs.addTab(self.routes, tr("Routes"))
        self.tabs.addTab(self.edit, tr("Edit"))
        self.tabs.addTab(self.notes, "")
        self.tabs.addTab(self.export, tr("Export"))
        above = self.empty, self.failures, self._stopped, self.caution, self.choices
        column = stack(self, *above, margins=(6, 4, 6, 0), spacing=4)
        column.addWidget(self.tabs, 1)
        column.addStretch()

    def _show_plans(self) -> None:
        self.tabs.setCurrentWidget(self.plans)

    def _refresh(self) -> None:
        plan = self.shown.current
        self.empty.setVisible(plan is None)
        self.tabs.setVisible(plan is not None)
        self.failures.say("\n".join(wording.failures(plan.run.results)) if plan else "")
        halted = self.editor.halted if self.editor.is_behind else ""
        lacking = tr("The map and figures lack your latest edits. {}")
        self.halted.say(halted and lacking.format(halted))
        self._stopped.setVisible(bool(halted))
        sentences = [wording.placeholder_warning(plan.run.results)] if plan else []
        if plan and self.session.changed_since(plan.run):
            sentences.append(tr("Settings have changed since this run."))
        if isinstance(plan, EditedPlan) and plan.inputs_have_changed:
            sentences.append(tr("An input has changed since this run. Edits use it as it is now."))
        self.caution.say(" ".join(filter(None, sentences)))
        self.tabs.setTabText(self.tabs.indexOf(self.notes), self.notes.title())
        is_review = plan is not None and plan.run.results.is_review
        has_counts = plan is not None and "observed" in plan.run.results.summary
        for tab, is_wanted in (self.changes, is_review), (self.observed, has_counts):
            # Setting it to what it is makes Qt 5 forget to lay the tabs out.
            if self.tabs.isTabVisible(self.tabs.indexOf(tab)) != is_wanted:
                self.tabs.setTabVisible(self.tabs.indexOf(tab), is_wanted)
        for needs_maps in (self.routes, self.edit):
            needs_maps.setEnabled(self.shown.tables is not None)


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
                + _calendar(results.summary.get("day_types", []))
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


def _calendar(day_types: list[DayTypeRecord]) -> str:
    """A row for each month, with each date in the colour of its type of day."""

    def square(colour: str | None) -> str:
        return f'<span style="color:{colour or "transparent"}">■</span>'

    rows = "".join(
        f"<tr><td>{month.name}&nbsp;</td>"
        f"<td style='font-size:8px'>{''.join(map(square, month.days))}</td></tr>"
        for month in months_of(day_types)
    )
    key = " ".join(
        f"{square(colour_of(n))}&nbsp;{escaped(one['name'])}" for n, one in enumerate(day_types)
    )
    title = escaped(tr("The days that the periods stand for"))
    return (
        f'<h4>{title}</h4><p>{key}</p><table style="font-size:7pt; white-space:pre">{rows}</table>'
        if rows
        else ""
    )


def _list(title: str, sentences: list[str]) -> str:
    items = "".join(f"<li>{escaped(sentence)}</li>" for sentence in sentences)
    return f"<h4>{escaped(title)}</h4><ul>{items}</ul>" if sentences else ""
