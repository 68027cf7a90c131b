"""QGIS runs this as it starts. The tests then run in its event loop, with its real `iface`."""

import json
import os
import sys
import traceback
from pathlib import Path

from qgis.PyQt.QtCore import QTimer


def run_tests():
    try:
        import pytest

        status = pytest.main(json.loads(os.environ["FARELINE_TEST_ARGUMENTS"]))
        Path(os.environ["FARELINE_TEST_STATUS"]).write_text(str(int(status)))
    except BaseException:
        traceback.print_exc()
    sys.stdout.flush()
    # Closing QGIS properly would stop to ask about the project.
    os._exit(0)


QTimer.singleShot(0, run_tests)
