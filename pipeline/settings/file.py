"""Studies from and to `study.toml`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from ...common.errors import InputError
from ...common.tables.encoding import read_text
from .study import FORMAT, SECTIONS, Study
from .validation import validated


def load_study(source: Path, overrides: Mapping[str, Any]) -> Study:
    """The study of a feed, network file or study file, with `overrides` winning."""
    is_study = source.suffix.lower() == ".toml"
    return with_settings(read_study(source).given() if is_study else {"source": source}, overrides)


def with_settings(given: Mapping[str, Any], overrides: Mapping[str, Any]) -> Study:
    study = validated(Study, _merged(given, overrides))
    return study.with_paths(lambda path: _absolute(Path.cwd(), path))


def read_study(path: Path) -> Study:
    """Read a study file, taking the paths in it as relative to its folder."""
    try:
        content = tomlkit.parse(read_text(path)).unwrap()
    except (TOMLKitError, RecursionError) as error:
        hint = " In a path, write / in place of \\." if "\\" in read_text(path) else ""
        raise InputError(f"{path.name} is not valid TOML: {error}.{hint}") from None
    content = {key.replace("-", "_"): value for key, value in content.items()}
    if content.pop("format", FORMAT) != FORMAT:
        raise InputError(
            f"{path.name} is not in format {FORMAT}. If a newer Fareline wrote it, upgrade."
        )
    study = validated(Study, content, path.name)
    return study.with_paths(lambda file: _absolute(path.parent, file))


def write_study(study: Study, path: Path, final_folder: Path) -> None:
    """Write every setting. Files inside `final_folder` are named relative to it."""
    folder = _absolute(Path.cwd(), final_folder)
    study = study.with_paths(lambda p: p.relative_to(folder) if p.is_relative_to(folder) else p)
    values = study.model_dump(exclude_none=True, exclude=study.unstated_scales, warnings=False)
    document = tomlkit.document()
    document.add(tomlkit.comment("A Fareline study. Keys that are commented out are not set."))
    document["format"] = FORMAT
    tables = {key: value for key, value in values.items() if value and isinstance(value, dict)}
    for section in SECTIONS:
        document.add(tomlkit.nl()).add(tomlkit.comment(section.__doc__ or ""))
        for key in section.model_fields:
            if key not in values:
                document.add(tomlkit.comment(f"{key} ="))
            elif not isinstance(values[key], dict):
                document[key] = _plain(values[key])
    for key, table in tables.items():
        document[key] = _plain(table)
    path.write_text(tomlkit.dumps(document), encoding="utf-8", errors="backslashreplace")


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.as_posix() if isinstance(value, Path) else value


def _merged(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in overrides.items():
        both_tables = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _merged(merged[key], value) if both_tables else value
    return merged


def _absolute(folder: Path, path: Path) -> Path:
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} is not a file name.")
    # Unlike the methods of Path, these neither follow links nor fail on an unknown user.
    return Path(os.path.abspath(folder / os.path.expanduser(path)))  # noqa: PTH100, PTH111
