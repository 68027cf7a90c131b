"""Not a test: benchmarks/edits.py runs this in QGIS, on the results that FARELINE_TIMED names."""

import os
import time
from pathlib import Path

import qgis.utils
from user import pause, type_in, wait_for_engine

SETTLE_MS = 1500


def test_time_an_edit(panel):
    folder, canvas = Path(os.environ["FARELINE_TIMED"]), qgis.utils.iface.mapCanvas()
    session, drawn, timings = panel.session, [], []
    session.open_results(folder)
    panel.results.show_route()
    session.shown.choose_route(session.shown.routes[0])
    canvas.mapCanvasRefreshed.connect(lambda: drawn.append(time.perf_counter()))
    for minutes in range(7, 13):
        pause(SETTLE_MS)
        began = time.perf_counter()
        type_in(panel.results.edit.headways.edits[session.shown.period], str(minutes))
        wait_for_engine(panel)
        pause(SETTLE_MS)
        canvas.waitWhileRendering()
        timings.append(drawn[-1] - began)
    assert min(timings) > 0
    (folder / "seconds").write_text(str(min(timings)))
