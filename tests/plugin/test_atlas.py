"""The print layout, as a PDF."""

import errno
import subprocess
from pathlib import Path

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QProgressDialog, QPushButton
from user import choose, layers, message, press, wait_for_engine, with_file

from support.shared import shared


def print_atlas(panel, path):
    """The text of each page."""
    with_file(path, panel.results.export.atlas.print.click)
    wait_for_engine(panel)
    assert message() == f"Saved {path.name}."
    text = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, text=True)
    return text.stdout.split("\f")[:-1]


def test_each_route_has_a_page_with_its_figures(panel, results, tmp_path):
    pages = print_atlas(panel, tmp_path / "atlas.pdf")
    routes = list(layers()["Frequency"].getFeatures())
    names = sorted({route["route_name"] for route in routes})
    assert [page.split()[1] for page in pages] == names
    revenue = sum(route["revenue"] for route in routes if route["route_name"] == names[0])
    assert f"{revenue:,.0f}" in next(line for line in pages[0].split("\n") if "Revenue" in line)
    assert all("Assumed, not given" in page for page in pages)

    (layout,) = QgsProject.instance().layoutManager().printLayouts()
    assert layout.itemById("map").sizeWithUnits().height() == pytest.approx(157, abs=0.1)
    assert layout.itemById("charts").evaluatedPath().endswith(".png")
    assert not layout.itemById("charts").isMissingImage()
    layout.itemById("key").setText("My own note")
    assert "My own note" in print_atlas(panel, tmp_path / "again.pdf")[0]


def test_the_atlas_prints_the_period_on_the_map_and_a_line_on_one_page(
    panel, command_line, tmp_path
):
    study = tmp_path / "study.toml"
    study.write_text(
        f"source = '{shared('cases/route-per-direction.zip')}'\n"
        "periods = {peak = {window = '07:00-09:00'}, quiet = {window = '03:00-08:00'}}\n"
    )
    command_line("-m", "fareline", "assign", study, "-o", tmp_path / "out")
    panel.session.open_results(tmp_path / "out")
    (peak,) = print_atlas(panel, tmp_path / "peak.pdf")
    choose(panel.results.choices.period, "Quiet")
    (quiet,) = print_atlas(panel, tmp_path / "quiet.pdf")
    assert "Period: Peak, 07:00-09:00" in peak
    assert "Period: Quiet, 03:00-08:00" in quiet
    frequency = [page.split("each way")[1].split()[0] for page in (peak, quiet)]
    assert float(frequency[0]) == 4 > float(frequency[1])


def test_printing_counts_its_pages_and_can_be_cancelled(panel, results, tmp_path):
    path, said = tmp_path / "atlas.pdf", set()

    def watch():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QProgressDialog):
            said.add(dialog.labelText())
            # Windows would keep colleagues out of a file that was made in a temporary folder.
            said.update(file.suffix for file in tmp_path.iterdir())
            if dialog.value() == 2:
                dialog.findChild(QPushButton).click()

    timer = QTimer()
    timer.timeout.connect(watch)
    timer.start(0)
    with_file(path, results.export.atlas.print.click)
    wait_for_engine(panel)
    timer.stop()
    assert said == {"Printing the atlas", "Page 2 of 8", "Page 3 of 8", ".pdf"}
    assert message() == "Cancelled." and QApplication.activeModalWidget() is None
    assert not list(tmp_path.iterdir())


def test_a_denied_folder_is_reported_at_the_first_try(panel, results, tmp_path, monkeypatch):
    tries = []

    def denied(path, **options):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "touch", denied)
    with_file(tmp_path / "atlas.pdf", results.export.atlas.print.click)
    wait_for_engine(panel)
    assert "could not be written" in message() and len(tries) == 1


def test_names_from_a_feed_stay_text(panel, tmp_path):
    panel.session.open(shared("quirks/markup-in-names.zip"))
    press(panel, panel.bar.evaluate)
    stops = layers()["Fares"].getFeatures()
    name = next(stop["stop_name"] for stop in stops if stop["sequence"] == 1)
    assert "<" in name
    panel.results.tabs.setCurrentWidget(panel.results.routes)
    table = panel.results.routes.table
    assert table.rowCount()
    for row in range(table.rowCount()):
        table.selectRow(row)
        assert panel.results.routes.charts.ladder.chart is not None
        assert "<" not in table.item(row, 0).toolTip()[3:-4]
    assert "not a forecast" in panel.results.caution.text()

    printed = "".join("".join(print_atlas(panel, tmp_path / "atlas.pdf")).split())
    assert all(word in printed for word in name.split())
    assert "notaforecast" in printed
