"""Where the plugin's own files are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ICON = ROOT / "resources" / "icons" / "fareline.svg"
SAMPLE_STUDY = ROOT / "resources" / "sample_town" / "study.toml"
