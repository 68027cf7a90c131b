"""Commands and options. Each setting of a study becomes an option of the same name."""

import argparse
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ... import __version__
from ...common.errors import InputError
from ..settings.base import Settings
from ..settings.demand import DemandSettings
from ..settings.forms import describe, is_table
from ..settings.running import OutputSettings, SweepSettings
from ..settings.service import ServiceSettings
from ..settings.study import SECTIONS, Study, about_key

_RUNNING = [section for section in SECTIONS if section is not SweepSettings]


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    # argparse would take a list of negative numbers, as in `--values -0.2,-0.4`, for an option.
    words: list[str] = []
    for word in arguments:
        if words and re.fullmatch(r"--[\w-]+", words[-1]) and re.match(r"-\.?\d", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return _parser().parse_args(words)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fareline", description="Optimal transit fares and frequencies from a GTFS feed."
    )
    parser.add_argument("--version", action="version", version=f"fareline {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, purpose: str, source: str, sections: Iterable[type[Settings]], writes: bool
    ) -> argparse.ArgumentParser:
        usage = f"fareline {name} {source} {'-o DIR ' if writes else ''}[options]"
        own = commands.add_parser(
            name, help=purpose, description=purpose, usage=usage, allow_abbrev=False
        )
        if source:
            own.add_argument("sources", nargs="+", type=Path, metavar=source, help=_SOURCES[source])
        own.add_argument(
            "-o", "--output", type=Path, metavar="DIR", required=writes, help="the folder to write"
        )
        own.add_argument(
            "--progress",
            choices=["auto", "json", "none"],
            default="auto",
            help="json prints one object a line, for other programs",
        )
        for section in sections:
            _add_settings(own, section)
        return own

    command("demo", "optimise the sample town", "", _RUNNING, True)
    purpose = "say what a feed holds, and how a trip table or counts are read"
    inspect = command("inspect", purpose, "FEED", [ServiceSettings, DemandSettings], False)
    inspect.add_argument("--json", action="store_true", help="print one JSON object")
    command("review", "find the changes that do most for a network", "SOURCE", SECTIONS, True)
    command("assign", "evaluate today, and any what-if or scenario", "SOURCE", _RUNNING, True)
    command("optimize", "find the best fares and frequencies", "SOURCE", _RUNNING, True)
    command("sweep", "optimise for each value of a setting", "SOURCE", SECTIONS, True)
    command("export", "write saved results in other formats", "DIR", [OutputSettings], False)
    command("study", "check a study file, and print its settings as JSON", "FILE", [], False)
    serve = command("serve", "answer what-ifs on stdin, as JSON lines", "SOURCE", _RUNNING, False)
    serve.set_defaults(progress="json")
    return parser


_SOURCES = {
    "SOURCE": "one or several GTFS zips or folders, a study .toml, or a network .json",
    "FEED": "one or several GTFS zips or folders, or a study .toml",
    "DIR": "a results folder",
    "FILE": "a study .toml",
}


def settings_of(options: argparse.Namespace) -> dict[str, Any]:
    """The settings given as options. They stay text; the study's validation reads them."""
    settings = {key: value for key, value in vars(options).items() if key in Study.model_fields}
    for key, value in settings.items():
        if is_table(Study.model_fields[key]):
            is_word = len(value) == 1 and value[0] in about_key(key).options
            settings[key] = value[0] if is_word else _by_name(key, value)
    if further := getattr(options, "sources", [])[1:]:
        settings["extra_feeds"] = [*further, *settings.get("extra_feeds", [])]
    return settings


def _add_settings(parser: argparse.ArgumentParser, section: type[Settings]) -> None:
    group = parser.add_argument_group(section.__doc__)
    for key, field in section.model_fields.items():
        if key == "source":
            continue
        how: dict[str, Any] = {"metavar": "X"}
        if field.annotation in (bool, bool | None):
            how = {"action": argparse.BooleanOptionalAction}
        elif field.annotation == tuple[Path, ...]:
            how = {"action": "append", "metavar": "FILE"}
        elif entry := about_key(key).entry:
            how = {"action": "append", "metavar": entry}
        elif is_table(field):
            how = {"action": "append", "metavar": "NAME:KEY=VALUE"}
        text = describe(field).replace("`", "").replace("%", "%%")
        group.add_argument(
            f"--{key.replace('_', '-')}", default=argparse.SUPPRESS, help=text, **how
        )


def _by_name(option: str, entries: list[str]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for entry in entries:
        target, equals, value = entry.rpartition("=")
        name, colon, key = target.rpartition(":")
        if not (equals and colon):
            flag = option.replace("_", "-")
            raise InputError(f"--{flag} takes NAME:KEY=VALUE, and {entry!r} is not like that.")
        # The names of periods and stops may hold dots and colons themselves.
        deep = re.fullmatch(r"(.+?):(?:(headways)|(fares)\.([^.]+))\.(.+)", target)
        *path, key = filter(None, deep.groups()) if deep else (name, key.replace("-", "_"))
        table = tables
        for part in path:
            table = table.setdefault(part, {})
        table[key] = value
    return tables
