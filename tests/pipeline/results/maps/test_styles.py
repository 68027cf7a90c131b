from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from fareline.pipeline.results.maps.classes import FREQUENCY, boarding_bands, classify
from fareline.pipeline.results.maps.network import write_network
from fareline.pipeline.results.maps.styles import PLAN_STYLES
from support.feeds import small_town
from support.gis import open_in_qgis
from support.outputs import SAMPLE_TOWN, optimised, saved, solve

pytestmark = pytest.mark.slow

MARKUP = "<b>[% 2 %]'\""


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return saved(optimised(SAMPLE_TOWN)[1], tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="module")
def styles(town):
    found = open_in_qgis(*(f"{town / 'sectional.gpkg'}|layername={name}" for name in PLAN_STYLES))
    return {name: layer["styles"] for name, layer in zip(PLAN_STYLES, found, strict=True)}


@given(st.lists(st.floats(0, 1000), min_size=1))
def test_every_value_lies_in_its_band(values):
    for bands in (FREQUENCY, boarding_bands([values])):
        assert len({band.label for band in bands}) == len(bands) <= len(FREQUENCY)
        for value, band in zip(np.round(values, 2), classify(values, bands), strict=True):
            assert value == 0 or bands[band].low <= value < bands[band].high


def test_a_clock_face_headway_ends_its_band():
    headways = np.array([61, 60, 30, 20.000001, 15, 10, 5, 2])
    assert [FREQUENCY[n].label for n in classify(60 / headways, FREQUENCY)] == [
        "Less than hourly",
        *(
            f"Every {minutes} min"
            for minutes in ("31–60", "21–30", "16–20", "11–15", "6–10", "3–5")
        ),
        "Every 2 min or better",
    ]


def test_all_plans_have_the_same_styles(town):
    styles = [pyogrio.read_dataframe(path, layer="layer_styles") for path in town.glob("*.gpkg")]
    assert len(styles) == 4
    assert all(other.equals(styles[0]) for other in styles)


@pytest.mark.parametrize("layer", PLAN_STYLES)
def test_qgis_draws_every_feature_in_exactly_one_class(styles, layer):
    assert set(styles[layer]) == {"default", *PLAN_STYLES[layer]}
    assert styles[layer]["default"]["legend"] == styles[layer][PLAN_STYLES[layer][0]]["legend"]
    for style in styles[layer].values():
        assert style["draws"]
        assert style["missing_fields"] == []
        assert {len(classes) for classes in style["classes"]} == {1}
        assert not any("[%" in tip for tip in style["tips"])


def test_qgis_and_the_report_class_routes_alike(styles):
    plans = optimised(SAMPLE_TOWN)[1].plans
    expected = classify(plans["sectional"].routes["frequency"], FREQUENCY)
    assert styles["routes"]["frequency"]["classes"] == [[FREQUENCY[n].label] for n in expected]


def test_stops_where_the_fare_changes_stand_out_with_their_fare(styles):
    stops, style = optimised(SAMPLE_TOWN)[1].plans["sectional"].fare_stops, styles["fare_stops"]
    changes = (stops["fare"].diff() != 0) & (stops["sequence"] > 1)
    assert [found == ["Fare changes here"] for found in style["fares"]["classes"]] == list(changes)
    posted = {(s.route_name, f"€{s.fare:.2f}") for s in stops[stops["section_start"]].itertuples()}
    shown = {(label.split()[0], label.split()[-1]) for label in style["fares"]["labels"]}
    assert len(shown) > 10
    assert shown <= posted


def test_zones_that_are_areas_are_classed_like_points(styles, tmp_path):
    _, results = optimised(SAMPLE_TOWN)
    plans = {
        name: replace(
            plan, zones=plan.zones.set_geometry(shapely.buffer(plan.zones.geometry, 0.002))
        )
        for name, plan in results.plans.items()
    }
    folder = saved(replace(results, plans=plans), tmp_path)
    (zones,) = open_in_qgis(f"{folder / 'sectional.gpkg'}|layername=zones")
    assert zones["styles"]["change"]["draws"]
    assert zones["styles"]["change"]["classes"] == styles["zones"]["change"]["classes"]


def test_names_stay_text_and_a_closed_route_is_shown_as_such(tmp_path):
    feed = small_town()
    feed.rows("routes", route_id="1")[0]["route_short_name"] = MARKUP
    run, results = solve(feed.write(tmp_path / "town.zip"), what_if={"2": {"closed": True}})
    write_network(run.case.timetable, tmp_path / "network.gpkg")
    paths = (saved(results, tmp_path) / "what_if.gpkg", tmp_path / "network.gpkg")
    plan, network = (
        layer["styles"] for layer in open_in_qgis(*(f"{path}|layername=routes" for path in paths))
    )
    assert plan["frequency"]["classes"][2:] == plan["change"]["classes"][2:] == [["Closed"]] * 2
    for style in (plan["default"], network["default"]):
        assert MARKUP in [label.strip() for label in style["labels"]]
        assert "&lt;b&gt;[% 2 %]'\"" in style["tips"][0]
