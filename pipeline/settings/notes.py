"""What a run assumed and what it warns of, gathered as it goes."""

from typing import Any, TypeVar

from .study import Study

Value = TypeVar("Value")


class Notes:
    """Every result names the inputs that were assumed, so each default passes through here."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._resolved: dict[str, Any] = {}
        self._assumed_values: dict[str, Any] = {}
        self._assumed: dict[str, str] = {}
        self.warnings: list[str] = []

    @property
    def assumed(self) -> list[str]:
        return list(self._assumed.values())

    def setting(self, key: str, default: Value, basis: str) -> Value:
        """The study's value for `key`, or else `default`, which is then noted as assumed."""
        given = getattr(self._study, key)
        value = default if given is None else given
        if given is None:
            self._resolved[key] = self._assumed_values[key] = value
            self.assume(key, f"{key} = {_shown(value)} ({basis})")
        return value

    def resolve(self, key: str, value: Value) -> Value:
        """The study's value for `key`, or else `value`: one read from the source, not assumed."""
        given: Value | None = getattr(self._study, key)
        self._resolved[key] = value if given is None else given
        return value if given is None else given

    def assume(self, topic: str, sentence: str) -> None:
        """Note an assumption that is not the value of one setting."""
        self._assumed[topic] = sentence

    def warn(self, *sentences: str) -> None:
        self.warnings += [sentence for sentence in sentences if sentence not in self.warnings]

    def resolved_study(self) -> Study:
        return self._study.model_copy(update={**self._resolved, "assumed": self._assumed_values})


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(_shown, value))
    return f"{value:g}" if isinstance(value, float) else str(value)
