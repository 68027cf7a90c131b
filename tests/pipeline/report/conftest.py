"""One small town, optimised once, and a way to read its report as a browser would."""

import copy
from dataclasses import replace
from html.parser import HTMLParser

import pytest

import fareline
from fareline.pipeline.report import write_report
from support.feeds import small_town


class Page(HTMLParser):
    """A report's text by section, its table rows, and every tag with its attributes."""

    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.rows, self._texts = html, [], [], {}
        self._section, self._in_row = None, False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag == "section":
            self._section = self._texts[dict(attrs)["id"]] = []
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("th", "td"):
            self.rows[-1].append("")
            self._in_row = True

    def handle_endtag(self, tag):
        self._in_row &= tag not in ("tr", "table")

    def handle_data(self, data):
        if self._section is not None:
            self._section.append(data)
        if self._in_row and self.rows[-1]:
            self.rows[-1][-1] += data.strip()

    def __contains__(self, section):
        return section in self._texts

    def __getitem__(self, section):
        return " ".join("".join(self._texts[section]).split())

    def row(self, label):
        return next(row[1:] for row in self.rows if row[0] == label)


@pytest.fixture
def report(tmp_path):
    def read(results):
        write_report(results, tmp_path / "report.html")
        return Page((tmp_path / "report.html").read_text(encoding="utf-8"))

    return read


@pytest.fixture(scope="session")
def town_feed(tmp_path_factory):
    town = small_town()
    town.fare("F", "2.00")
    return town.write(tmp_path_factory.mktemp("report") / "town.zip")


@pytest.fixture(scope="session")
def optimised_town(town_feed):
    return fareline.optimize(town_feed)


@pytest.fixture
def town(optimised_town):
    """Results whose summary a test may edit."""
    return replace(optimised_town, summary=copy.deepcopy(optimised_town.summary))
