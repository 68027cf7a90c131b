"""The docs against the product."""

import re
import runpy
from importlib.metadata import version

import pytest

import fareline
from support.feeds import small_town
from support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def test_the_settings_page_and_the_plugins_catalogue_are_current():
    for path, text in runpy.run_path(str(ROOT / "tools" / "generate.py"))["generated"]().items():
        assert text_of(path) == text, "run `make docs`"


@pytest.mark.slow
def test_every_output_is_described(tmp_path):
    feed = small_town().write(tmp_path / "town.zip")
    results = fareline.optimize(feed, fares="flat", fare_step=0.1, max_fleet=9)
    tables, plan = results.plans["flat"], results.summary["plans"]["flat"]
    layers = (
        tables.routes,
        tables.fare_stops,
        tables.segments,
        tables.stops,
        tables.zones,
        tables.pairs,
    )
    names = {*results.summary, *plan, *plan["limits"][0], *(c for table in layers for c in table)}
    described = set(re.findall(r"`(\w+)`", text_of(ROOT / "docs" / "outputs.md")))
    assert names - described == {"geometry"}
    assert set(tables.plan) <= set(re.findall(r"`(\w+)`", text_of(ROOT / "docs" / "planning.md")))


@pytest.mark.slow
def test_the_worked_example_gives_what_the_manual_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(ROOT / "examples" / "sample_town.py"))
    page = text_of(ROOT / "docs" / "example.md")
    assert capsys.readouterr().out == re.search(r"```text\n(.*?)```", page, re.DOTALL)[1]

    plans = example["review"].summary["plans"]
    today, plan = plans["today"], plans["more_riders"]
    assert plan["trips"] > today["trips"]
    assert plan["year"]["profit"] >= today["year"]["profit"]
    assert plan["fleet"] <= today["fleet"]

    listed = re.findall(r"^\| `(.+?)` \|", page, re.MULTILINE)
    assert listed
    assert set(listed) <= {path.name for path in (tmp_path / "out" / "example").iterdir()}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_one_version_everywhere():
    assert version("fareline") == fareline.__version__
    assert f"version={fareline.__version__}\n" in text_of(ROOT / "metadata.txt")
