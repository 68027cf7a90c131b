"""Translation, and keeping other people's text from being read as markup."""

import html
import re
from collections.abc import Iterator
from itertools import count

from qgis.PyQt.QtCore import QCoreApplication


def tr(text: str) -> str:
    return str(QCoreApplication.translate("Fareline", text))


def escaped(text: str) -> str:
    """The text as HTML that shows exactly that text."""
    return html.escape(text, quote=False).replace("\n", "<br>")


def tooltip(text: str) -> str:
    """The text as an HTML tooltip, since Qt wraps only those."""
    return f"<p>{escaped(text)}</p>"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def numbered(name: str, form: str) -> Iterator[str]:
    """The name, and then `form` filled with it and 2, 3 and so on, to find one that is free."""
    return (form.format(name, number) if number > 1 else name for number in count(1))


def natural_order(name: str) -> str:
    """A sort key under which route 9 comes before route 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())
