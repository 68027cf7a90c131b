import base64
import re
from xml.etree import ElementTree

import pytest

import fareline
from fareline.pipeline.report.featured_plan import FeaturedPlan
from fareline.pipeline.report.map_frame import MapFrame
from fareline.pipeline.results.folder.read import read_results
from support.feeds import small_town

HOSTILE = "<script>alert(1)</script> \"'& {{ 7*7 }} $x^$"


def test_the_page_needs_no_other_file(town, report):
    page = report(town)
    ids = {attributes.get("id") for _, attributes in page.tags}
    images = [attributes["src"] for tag, attributes in page.tags if tag == "img"]
    links = [attributes["href"] for _, attributes in page.tags if "href" in attributes]
    assert len(images) >= 7
    for image in images:
        svg = base64.b64decode(image.removeprefix("data:image/svg+xml;base64,"), validate=True)
        assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert {link.removeprefix("#") for link in links} <= ids
    assert not re.search(
        r"https?:|url\(|@import|\bnan\b|\bNone\b", re.sub('src=".*?"', "", page.html)
    )


@pytest.mark.slow
def test_names_stay_text(tmp_path, report):
    town = small_town()
    town.rows("routes", route_id="1")[0]["route_short_name"] = HOSTILE
    town.rows("routes", route_id="2")[0]["route_short_name"] = "佐賀駅線"
    town.rows("stops", stop_id="A")[0]["stop_name"] = "<b>天水圍</b>"
    plan = tmp_path / "新方案.csv"
    plan.write_text("route_id,frequency\n1,6\n")
    page = report(fareline.optimize(town.write(tmp_path / "t.zip"), fares="flat", plan=[plan]))
    assert HOSTILE in page["routes"]
    assert "佐賀駅線" in page["maps"]
    assert "<b>天水圍</b>" in page["riders"]
    assert page.row("Per hour")[-1] == "新方案"
    assert "<script" not in page.html
    assert "fare units" in page["recommendation"]


def test_a_town_on_the_180th_meridian_is_drawn_like_any_other(town, tmp_path):
    feed = small_town(lon=179.97).write(tmp_path / "t.zip")
    there, here = (
        MapFrame(FeaturedPlan(results).tables.segments, is_dense=False)
        for results in (fareline.assign(feed), town)
    )
    assert there.hop_starts == pytest.approx(here.hop_starts, abs=2)
    # The town is 6 km wide, and fills the frame but for its margins.
    assert there.scale_bar.share_of_width / there.scale_bar.km == pytest.approx(1 / 6.5, rel=0.02)


@pytest.mark.slow
def test_saved_results_give_the_same_report(town_feed, tmp_path, report):
    fareline.optimize(town_feed, tmp_path / "out", fares="sectional")
    written = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert report(read_results(tmp_path / "out")).html == written


def test_the_run_can_be_repeated_from_the_evidence(town, town_feed, report):
    page = report(town)
    assert page.row("town.zip") == [town.summary["inputs"][0]["sha256"]]
    assert f"Fareline {town.summary['version']}" in page["evidence"]
    assert "fare_elasticity = -0.4 assumed" in page["evidence"]
    assert str(town_feed.parent) not in page.html


@pytest.mark.slow
def test_the_fit_to_counts_is_shown(town_feed, tmp_path, report):
    counts = tmp_path / "counts.csv"
    counts.write_text("route_id,boardings\n1,120\n2,45\n")
    page = report(fareline.optimize(town_feed, fares="flat", counts=counts))
    assert page.row("Boardings by route")[:4] == ["fitting", "2", "165", "165"]
    assert "where riders go is a placeholder" in page["recommendation"]


@pytest.mark.slow
def test_a_plan_named_year_is_shown_for_a_year_like_any_other(town_feed, tmp_path, report):
    plans = [tmp_path / "other.csv", tmp_path / "year.csv"]
    for path in plans:
        path.write_text("route_id,fare\n1,3\n")
    periods = {"peak": {"window": "07:00-09:00", "days_per_year": 250}}
    results = fareline.assign(town_feed, periods=periods, plan=plans)
    _, other, year = report(results).row("Trips")
    assert year == other == f"{round(500 * results.summary['plans']['year']['trips'], -2):,.0f}"
