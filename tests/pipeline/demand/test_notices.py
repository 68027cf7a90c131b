"""Errors, warnings and assumptions about demand carry the settings that they concern."""

import re

import pytest

import fareline
from fareline.common.errors import InputError
from fareline.pipeline.settings.study import Study
from fareline.schema.notices import Notice

TRIPS = "origin,destination,trips|A,D,10"
COUNTS = "stop_id,boardings|A,10"
FILES = ("demand", "counts", "zones", "demand_lookup")


def with_files(town, settings):
    """The settings, with each file's text (`|` between rows) written to a file."""
    files = {key: settings[key].replace("|", "\n") for key in FILES if key in settings}
    return settings | {key: town.file(text, f"{key}.csv") for key, text in files.items()}


def keys_named(sentence):
    return set(re.findall(r"\b\w+_\w+\b(?!\.csv)", sentence)) & set(Study.model_fields)


@pytest.mark.parametrize(
    ("settings", "first"),
    [
        ({"demand": "origin,destination,trips|A,D,-1"}, "demand"),
        ({"demand": "origin,destination,trips|X,Y,1"}, "demand"),
        ({"demand": TRIPS, "trips_field": "riders"}, "trips_field"),
        ({"demand": TRIPS, "demand_where": "origin=Q"}, "demand_where"),
        ({"demand": TRIPS, "demand_roles": "trips=nonsense"}, "demand_roles"),
        ({"demand": TRIPS, "demand_lookup": "code|A"}, "demand_lookup"),
        ({"demand": TRIPS, "zones": "lon,lat|1,1"}, "zone_id_field"),
        ({"counts": "stop_id,boardings|X,1"}, "counts"),
        ({"counts": "stop_id,hour,boardings|A,14,1|A,15,1"}, "window"),
        ({"zones": "id,population|1,5"}, "zones"),
        ({"zones": "id,x,y|1,500000,500000"}, "zones_crs"),
        ({"zones": "id,lon,lat|1,1,1", "jobs_field": "work"}, "jobs_field"),
        ({"classes": {"a": {"share": 0.7}, "b": {"share": 0.7}}}, "classes"),
    ],
)
def test_an_error_leads_with_the_setting_to_look_at(town, settings, first):
    with pytest.raises(InputError) as raised:
        town.case(**with_files(town, settings))
    notice = raised.value.notice
    assert notice.settings[0] == first
    assert keys_named(notice) <= set(notice.settings)
    assert set(notice.settings) & set(settings)


@pytest.mark.parametrize(
    ("settings", "words", "keys"),
    [
        ({"demand": f"{TRIPS}|A,X,1"}, "unknown stop", ("demand",)),
        ({"demand": f"{TRIPS}|A,D,1"}, "to an earlier one", ("demand",)),
        ({"demand": TRIPS, "ridership": 5}, "ridership is not used", ("ridership",)),
        ({"demand": TRIPS, "demand_rows": "destinations"}, "not used", ("demand_rows", "demand")),
        ({"counts": f"{COUNTS}|D,"}, "blank boardings", ("counts",)),
        ({"counts": COUNTS}, "Read counts.csv", ("counts",)),
        ({"annual_revenue": 1e9}, "posted fares", ("annual_revenue", "annual_boardings")),
    ],
)
def test_warnings_and_assumptions_carry_their_settings(town, settings, words, keys):
    town.case(**with_files(town, settings))
    said = [*town.notes.warnings, *town.notes.assumed]
    assert [Notice(one).settings for one in said if words in one] == [keys]


@pytest.mark.parametrize(
    ("counts", "suggestions"),
    [
        (
            "my wave,stop,boardings|1,A,6|2,A,20",
            [
                ('--counts-where "my wave=1"', "counts_where", "my wave"),
                ('--counts-roles "my wave=part"', "counts_roles", "my wave"),
            ],
        ),
        ("stop,colour|A,red", [("boardings_field", "boardings_field", "")]),
        ("day,stop,ons|Sunday,A,6", [("--counts-where COLUMN=VALUE", "counts_where", "")]),
    ],
)
def test_the_preview_gives_its_advice_as_data(town, counts, suggestions):
    found = fareline.inspect(town.study().source, **with_files(town, {"counts": counts}))
    problem = found["counts"]["problem"]
    assert [tuple(one.values()) for one in problem["suggestions"]] == suggestions
    for text, setting, _ in suggestions:
        assert text in problem["message"] and setting in problem["settings"]
