"""Where the plugin's own files are, and which files a dialog offers as feeds."""

from pathlib import Path

from .text import tr

ROOT = Path(__file__).resolve().parents[1]
ICON = ROOT / "resources" / "icons" / "fareline.svg"
SAMPLE_STUDY = ROOT / "resources" / "sample_town" / "study.toml"
FEED_FILTER = tr("GTFS feeds") + " (*.zip);;" + tr("All files (*)")
