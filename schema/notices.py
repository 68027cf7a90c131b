"""Errors, warnings and assumptions that know what they are about."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict


class NoticeRecord(TypedDict):
    """A `Notice` as JSON holds it."""

    text: str
    settings: list[str]
    plans: list[str]


class Notice(str):
    """A sentence for the user, with the settings and the plans that it concerns.

    It is a string, so it can stand wherever a plain sentence does. A notice that is made from
    another keeps that one's settings and plans.

    Attributes:
        settings: study keys. They include every key that the sentence names. The one that the
            user should look at comes first.
        plans: the plans' names in the results.
    """

    settings: tuple[str, ...]
    plans: tuple[str, ...]

    def __new__(cls, text: str, *settings: str, plans: Iterable[str] = ()) -> Notice:
        notice = super().__new__(cls, text)
        notice.settings = tuple(dict.fromkeys([*getattr(text, "settings", ()), *settings]))
        notice.plans = tuple(dict.fromkeys([*getattr(text, "plans", ()), *plans]))
        return notice

    def after(self, prefix: str) -> Notice:
        """The same notice, with some words in front."""
        return Notice(prefix + self, *self.settings, plans=self.plans)


def records_of(sentences: Iterable[str]) -> list[NoticeRecord]:
    """A record for each of these sentences that concerns a setting or a plan."""
    notices = (Notice(sentence) for sentence in dict.fromkeys(sentences))
    return [
        {"text": str(one), "settings": list(one.settings), "plans": list(one.plans)}
        for one in notices
        if one.settings or one.plans
    ]


def restored(sentence: str, records: Iterable[NoticeRecord]) -> Notice:
    """A sentence that was read from JSON, with what the records beside it say that it concerns."""
    for record in records:
        if record["text"] == sentence:
            return Notice(sentence, *record["settings"], plans=record["plans"])
    return Notice(sentence)


def sentences_about(summary: Mapping[str, Any], key: str, plan: str) -> list[Notice]:
    """Those of a summary's sentences under `key` that concern this plan, or no plan at all."""
    notices = (restored(one, summary.get("notices", [])) for one in summary.get(key, []))
    return [notice for notice in notices if plan in notice.plans or not notice.plans]
