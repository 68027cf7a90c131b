"""Choosing a file shows how it is read, and its lists change that."""

from qgis.PyQt.QtWidgets import QComboBox, QToolButton, QWidget
from user import choose, press, summary, wait_for_engine, with_file

COUNTS = """wave,Day,Hour,<b>Stop</b>,Ons,Card users
1,Weekday,7,S01,30,3
1,Weekday,8,S01,50,5
1,Saturday,7,S01,99,9
2,Weekday,7,S01,300,30
"""


def list_called(preview, name):
    combos = preview.findChildren(QComboBox)
    return next(one for one in reversed(combos) if one.accessibleName() == name)


def test_roles_and_filters_are_chosen_from_lists(panel, sample_study, tmp_path, results_root):
    (tmp_path / "counts.csv").write_text(COUNTS)
    panel.session.open(sample_study.parent / "gtfs")
    panel.tabs.setCurrentWidget(panel.demand)
    panel.demand.boxes["counts"].setCollapsed(False)
    browse = panel.findChild(QWidget, "counts").findChild(QToolButton)
    with_file(tmp_path / "counts.csv", browse.click)
    wait_for_engine(panel)
    preview, study = panel.demand.previews["counts"], panel.session.study
    assert "Choose with the Keep list of wave below" in preview.problem.text()
    assert [preview.table.item(3, place).text() for place in (0, 3)] == ["<b>Stop</b>", "S01"]
    assert list_called(preview, "Role of Day").currentText() == "day type"

    choose(list_called(preview, "Rows to keep, by wave"), "1")
    wait_for_engine(panel)
    assert preview.problem.isHidden() and preview.total.text().startswith("40")
    assert "weekdays, 07:00-09:00: 2 of 4 rows" in preview.kept.text()

    choose(list_called(preview, "Role of Card users"), "boardings")
    press(panel, panel.bar.evaluate)
    assert study.get("counts_where") == ["wave=1"]
    assert study.get("counts_roles") == ["Card users=boardings"]
    assert summary(next(results_root.iterdir()))["demand"]["fit"][0]["counted"] == 4

    study.choose_table("counts", None)
    assert preview.table.isHidden() and study.get("counts_where") is None
    panel.tabs.setCurrentWidget(panel.feed)
