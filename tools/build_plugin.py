"""Writes the zip that QGIS installs, and prints its path: python tools/build_plugin.py [FOLDER]"""

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PLUGIN = ("metadata.txt", "__init__.py", "LICENSE", "README.md", "plugin", "resources", "schema")
ENGINE = (
    "pyproject.toml",
    "py.typed",
    "__main__.py",
    "common",
    "engine",
    "gtfs_import",
    "pipeline",
)
# A fixed time and mode make the same source give the same zip.
TIME, MODE = (2020, 1, 1, 0, 0, 0), 0o100644


def shipped(name: Path) -> bool:
    hidden = any(part.startswith(".") or part == "__pycache__" for part in name.parts)
    return not hidden and name.suffix != ".mk"


def members() -> list[Path]:
    paths = (path for top in PLUGIN + ENGINE for path in [ROOT / top, *(ROOT / top).rglob("*")])
    return sorted(filter(shipped, (path.relative_to(ROOT) for path in paths if path.is_file())))


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"fareline-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name in members():
            entry = zipfile.ZipInfo(f"fareline/{name.as_posix()}", TIME)
            entry.external_attr = MODE << 16
            archive.writestr(entry, (ROOT / name).read_bytes(), zipfile.ZIP_DEFLATED)
    return path


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist"))
