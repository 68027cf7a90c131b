"""Keeps the answers that a long run has found, so that it can go on after an interruption."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from ... import __version__
from ...common.errors import InputError
from ...common.files import path_inside, sha256, write_whole
from ..settings.study import Study

Answer = TypeVar("Answer")


class SavedAnswers(Generic[Answer]):
    """Answers of the type `kind`, filed by their study, its inputs and Fareline's version."""

    def __init__(self, folder: Path, kind: Any) -> None:
        self._folder, self._checksum = folder, cache(sha256)
        self._kind: TypeAdapter[Answer] = TypeAdapter(kind)

    def load(self, study: Study) -> Answer | None:
        """The saved answer. It is None if there is none that can be read."""
        try:
            return self._kind.validate_python(json.loads(self._path(study).read_bytes()))
        except (OSError, ValueError):
            return None

    def store(self, study: Study, answer: Answer) -> None:
        path = self._path(study)
        try:
            path_inside(self._folder.parent, path.relative_to(self._folder.parent))
            write_whole(path, json.dumps(self._kind.dump_python(answer), indent=1).encode())
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None

    def _path(self, study: Study) -> Path:
        by_content = study.with_paths(lambda path: Path(self._checksum(path)))
        identity = __version__ + by_content.model_dump_json(exclude={"threads"})
        return self._folder / f"{hashlib.sha256(identity.encode()).hexdigest()[:16]}.json"
