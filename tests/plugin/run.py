"""Runs these tests inside a real QGIS window, with the built zip unpacked into an empty profile.

`make test-plugin` calls this. Arguments go to pytest.
"""

import json
import os
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# A dialog that nobody answers would keep QGIS open for ever.
MOST_MINUTES = 20
SETTINGS = """
[PythonPlugins]
fareline=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
"""


def make_profile(scratch):
    """Its path has a space and an accent, as many users' have."""
    profiles = scratch / "José's QGIS"
    profile = profiles / "profiles" / "default"
    subprocess.run([sys.executable, ROOT / "tools" / "build_plugin.py", scratch], check=True)
    with zipfile.ZipFile(next(scratch.glob("*.zip"))) as archive:
        archive.extractall(profile / "python" / "plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text(SETTINGS)
    return profiles


def main(arguments):
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        status = scratch / "status"
        environment = os.environ | {
            "LC_ALL": "C.UTF-8",
            # QGIS takes its library from the first python3 on the path, and hangs on another's.
            "PATH": os.pathsep.join([str(Path(sys.base_prefix, "bin")), os.environ["PATH"]]),
            "TMPDIR": folder,
            "XDG_RUNTIME_DIR": folder,
            "PYTHONPATH": sysconfig.get_path("purelib"),
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
            "FARELINE_TEST_ARGUMENTS": json.dumps(["-c", str(HERE / "pytest.ini"), *arguments]),
            "FARELINE_TEST_STATUS": str(status),
        }
        qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", make_profile(scratch)]
        display = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24"]
        limit = ["timeout", "--foreground", "--signal=KILL", f"{MOST_MINUTES}m"]
        command = [*display, *limit, *qgis, "--code", HERE / "inside_qgis.py"]
        subprocess.run(command, env=environment, cwd=HERE, stdin=subprocess.DEVNULL, check=False)
        return int(status.read_text()) if status.exists() else "QGIS ended before the tests did."


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
