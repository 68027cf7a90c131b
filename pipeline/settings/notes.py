"""What a run assumed and what it warns of, gathered as it goes."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import cache
from typing import Any, TypeVar

from ...common.errors import concerning
from ...common.files import sha256
from ...schema.notices import Notice
from .base import shown
from .study import Study, about_key

Value = TypeVar("Value")


class Notes:
    """The assumptions and warnings of one run.

    Every result names the inputs that were assumed, so each such default is read through `setting`.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self._from_source: dict[str, Any] = {}
        self._assumed_values: dict[str, Any] = {}
        self._assumed: dict[str, str] = {}
        self.warnings: list[str] = []
        # A feed is hashed once, for the cache and for the record of inputs.
        self.checksum = cache(sha256)

    @property
    def assumed(self) -> list[str]:
        return list(self._assumed.values())

    def setting(self, key: str, default: Any = None, basis: str = "") -> Any:
        """The study's value for `key`, or else one that is then noted as assumed.

        That value and its basis are the setting's own, unless others are given here.
        """
        if (given := getattr(self.study, key)) is not None:
            return given
        said = about_key(key)
        value = said.assumed if default is None else default
        self._assumed_values[key] = value
        sentence = f"{key} = {shown(value)} ({basis or said.basis})"
        self.assume(key, Notice(sentence, key, *Notice(basis).settings))
        return value

    def resolve(self, key: str, value: Value) -> Value:
        """The study's value for `key`, or else `value`: one read from the source, not assumed."""
        given: Value | None = getattr(self.study, key)
        if given is None:
            self._from_source[key] = value
        return value if given is None else given

    def assume(self, topic: str, sentence: str) -> None:
        """Note an assumption that is not the value of one setting."""
        self._assumed[topic] = Notice(sentence, *[topic] * (topic in Study.model_fields))

    def settle(self, key: str, sentence: str) -> None:
        """Replace a setting's assumed value with a sentence: the user's own figures overrule it."""
        self._assumed_values.pop(key, None)
        self.assume(key, sentence)

    def warn(self, *sentences: str) -> None:
        self.warnings += [sentence for sentence in sentences if sentence not in self.warnings]

    @contextmanager
    def reading(self, setting: str) -> Iterator[None]:
        """Add the `setting` of an input file to any error or warning that arises inside."""
        earlier = len(self.warnings)
        try:
            with concerning(setting):
                yield
        finally:
            self.warnings[earlier:] = [Notice(one, setting) for one in self.warnings[earlier:]]

    def add_those_of(self, other: "Notes", where: str) -> None:
        """Add the other's assumptions and warnings that are new here, with `where` in front."""
        for topic, sentence in other._assumed.items():
            if sentence != self._assumed.get(topic):
                self.assume(f"{where}: {topic}", Notice(sentence).after(f"{where}: "))
        new = [Notice(one) for one in other.warnings if one not in self.warnings]
        self.warn(*(one.after(f"{where}: ") for one in new))

    def continued(self, study: Study) -> "Notes":
        """A copy for another study of the same case. Only its plan tables are hashed again."""
        notes, earlier = deepcopy(self, {id(self.study): study}), self.checksum
        tables = {*study.plan, study.what_if_base}
        notes.checksum = cache(lambda path: sha256(path) if path in tables else earlier(path))
        return notes

    def resolved_study(self) -> Study:
        """The study with the values that were assumed or read from the source filled in."""
        tables = {"assumed": self._assumed_values, "from_source": self._from_source}
        return self.study.model_copy(update=self._from_source | self._assumed_values | tables)
