"""The Run page: the goal, any proposed feed, and the progress of the search."""

from functools import partial
from itertools import cycle

from qgis.gui import QgsFileWidget

from ...schema.labels import OBJECTIVES, REVIEW_PLANS
from ..files import FEED_FILTER
from ..forms.field import Field
from ..forms.parts import BOLD, CAUTION, Note, Page, button, call_now_and_on
from ..forms.section import Section, make_field
from ..results import folders
from ..results.chart import BLUE, GREEN, PURPLE, VERMILION, Chart, Point, Series
from ..results.wording import plan_found, plan_name
from ..runtime.progress import ProgressReport
from ..session import Session
from ..study.catalogue import GIVEN_PLANS, GROUPS
from ..study.kinds import Group, Text
from ..study.model import EditableStudy
from ..text import tooltip, tr
from .chart_view import ChartView
from .sweep import SweepBox

ABOUT_REVIEW = tr(
    "Review finds three plans: more riders, less subsidy and most profit. Unless you set other "
    "limits, they keep today's fleet, clock-face headways, and fare rises within 20%."
)
ABOUT_GOAL = tr("Optimise finds the one best plan for this goal, held only by your own limits.")

SCENARIO = Text(
    "scenario",
    tr("Proposed feed"),
    tr("A GTFS feed with other routes, stops or fares. Review and Optimise leave it out."),
)
OBSERVED = Text(
    "observed",
    tr("Counted afterwards"),
    tr("If the change has been made: the counts or trip table since, to set beside the forecast."),
)
OBSERVED_ROWS = Text(
    "observed_where",
    tr("Keep rows with"),
    tr("Keeps the rows of that file with this value in a column, as COLUMN=VALUE."),
    tr("as for today's file"),
)


class RunPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        study, feed = session.study, session.feed
        self.curve = ChartView(lines_high=10)
        about = tr("The gain over today, an hour, of each plan that is tried.")
        self.curve.setToolTip(tooltip(about))
        self._points: dict[str, list[Point]] = {}
        self._title = ""
        self.sweep, self.scenario = SweepBox(session), ScenarioBox(session)
        search = Section(GROUPS["search"], study, feed, folded=True)
        search.add(tr("Results folder"), _results_folder())
        self.given = Note(style=CAUTION)
        self.given.setObjectName("what_if")
        about = tr("Later runs evaluate only today and their own plans.")
        leave_out = partial(study.update, dict.fromkeys(GIVEN_PLANS))
        self.leave_out = button(tr("Leave them out"), about, leave_out)
        self.add(self.given, self.leave_out)
        self.found, self._found = Note(style=BOLD), list[str]()
        review, goal = Section(GROUPS["review"], study, feed), Section(GROUPS["goal"], study, feed)
        review.form.insertRow(0, Note(ABOUT_REVIEW))
        goal.form.insertRow(0, Note(ABOUT_GOAL))
        self.add(self.found, self.curve, review, goal)
        self.add(Section(GROUPS["rounding"], study, feed), self.scenario, self.sweep, search)
        call_now_and_on(self._show_given_plans, study.changed)
        session.runner.busy_changed.connect(self._clear_progress)
        session.runner.progressed.connect(self._extend_curve)

    def _show_given_plans(self) -> None:
        """Say if the study file has a what-if or plan tables, since no field shows them."""
        has_any = any(self.session.study.get(key) for key in GIVEN_PLANS)
        said = tr("This study has a what-if or plan tables of its own, which every run evaluates.")
        self.given.say(said if has_any else "")
        self.leave_out.setVisible(has_any)

    def _clear_progress(self) -> None:
        if self.session.runner.busy:
            self._points, self._found = {}, []
            self.found.say("")
            objective = OBJECTIVES[self.session.study.get("objective", "profit")]
            self._title = tr("{} gain").format(tr(objective.short))
            self.curve.draw(None)

    def _extend_curve(self, progress: ProgressReport) -> None:
        if progress.plan and progress.found:
            self._found.append(plan_found(progress.plan, progress.found, progress.per))
            self.found.say("\n".join(self._found))
        # A review's plans have different objectives, which cannot share an axis.
        if progress.plan in (None, *REVIEW_PLANS) or progress.objective is None:
            return
        step = sum(map(len, self._points.values()))
        self._points.setdefault(str(progress.plan), []).append((step, progress.objective))
        coloured = zip(self._points.items(), cycle((GREEN, VERMILION, BLUE, PURPLE)))
        series = [Series(plan_name(plan), points, colour) for (plan, points), colour in coloured]
        self.curve.draw(Chart(self._title, tr("steps"), series))


def _results_folder() -> QgsFileWidget:
    widget = QgsFileWidget()
    widget.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
    widget.setToolTip(tooltip(tr("Each run gets a new folder in here.")))
    widget.lineEdit().setPlaceholderText(tr("beside the project"))
    widget.setFilePath(folders.chosen_root())
    widget.fileChanged.connect(folders.choose_root)
    return widget


class ScenarioBox(Section):
    def __init__(self, session: Session) -> None:
        super().__init__(Group(tr("Another network"), ()), session.study, session.feed, folded=True)
        self.evaluate = button(
            tr("Evaluate beside today"),
            tr("Forecast how today's riders would use the proposed feed."),
            partial(session.attempt, partial(session.solve, "assign", tr("Evaluating"))),
        )
        self.add_setting(
            SCENARIO.key, SCENARIO.label, _FileField(SCENARIO, session.study, FEED_FILTER)
        )
        self.add_setting(OBSERVED.key, OBSERVED.label, _FileField(OBSERVED, session.study))
        rows = make_field(OBSERVED_ROWS, session.study, session.feed)
        self.add_setting(OBSERVED_ROWS.key, OBSERVED_ROWS.label, rows)
        self.add("", self.evaluate)
        call_now_and_on(self._refresh, session.study.changed)

    def _refresh(self) -> None:
        self.evaluate.setEnabled(bool(self._study.get(SCENARIO.key)))


class _FileField(Field):
    def __init__(self, setting: Text, study: EditableStudy, patterns: str = "") -> None:
        super().__init__(setting, study)
        self._file = QgsFileWidget()
        self._file.setFilter(patterns)
        self._file.lineEdit().setPlaceholderText(tr("none"))
        self._file.fileChanged.connect(self._commit)
        self.add_editor(self._file, setting.label)
        self.refresh()

    def refresh(self) -> None:
        if self._file.filePath() != self.study.get(self.key, ""):
            self._file.setFilePath(self.study.get(self.key, ""))

    def _commit(self, path: str) -> None:
        if path != self.study.get(self.key, ""):
            self.study.set(self.key, path)
