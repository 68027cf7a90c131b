import re

import pandas as pd
import pyogrio
import pytest
import shapely

from fareline.common.errors import InputError
from fareline.pipeline.exports import check_exports, write_exports
from fareline.pipeline.results.maps.geopackage import LAYERS
from fareline.pipeline.settings.study import Study
from support.feeds import small_town
from support.gis import ogrinfo, open_in_qgis
from support.outputs import SAMPLE_TOWN, files_limited_to, optimised, solve

UTM = "EPSG:32626"


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    assert write_exports(optimised(SAMPLE_TOWN)[1], ["gpkg", "shp"], UTM, folder) == []
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("plan", ["distance", "sectional"])
@pytest.mark.parametrize("layer", LAYERS)
def test_shapefile_and_geopackage_hold_the_same_values(exported, plan, layer):
    fields = pd.read_csv(exported / f"{plan}_shp/fields.csv").query("layer == @layer")
    assert fields["meaning"].notna().all()
    assert fields["field"].is_unique
    shapefile = pyogrio.read_dataframe(exported / f"{plan}_shp/{layer}.shp")
    shapefile = shapefile.rename(columns=dict(fields[["field", "column"]].values))
    package = pyogrio.read_dataframe(exported / f"{plan}.export.gpkg", layer=layer)
    assert shapefile.crs == package.crs == UTM
    assert shapely.equals(shapefile.geometry.array, package.geometry.array).all()
    for column in fields["column"]:
        if column == "label_places":  # The style's list of places outgrows a shapefile's field.
            assert list(shapefile[column].fillna("")) == list(package[column].str[:254].str.strip())
        elif package[column].dtype.kind == "O":
            assert list(shapefile[column].fillna("")) == list(package[column].fillna(""))
        else:
            expected = pytest.approx(list(package[column].astype(float)), rel=1e-12, nan_ok=True)
            assert list(shapefile[column]) == expected


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sectional_shp", "sectional.export.gpkg"])
def test_ogrinfo_opens_every_layer(exported, name):
    plan = optimised(SAMPLE_TOWN)[1].plans["sectional"]
    counts = re.findall(r"Feature Count: (\d+)", ogrinfo("-so", exported / name, *LAYERS))
    assert list(map(int, counts)) == [len(getattr(plan, layer)) for layer in LAYERS]


@pytest.mark.slow
def test_qgis_styles_shapefiles_as_it_does_the_geopackage(exported):
    found = open_in_qgis(
        *(exported / f"sectional_shp/{layer}.shp" for layer in LAYERS),
        *(f"{exported}/sectional.export.gpkg|layername={layer}" for layer in LAYERS),
    )
    assert {layer["crs"] for layer in found} == {UTM}
    for shapefile, package in zip(found[: len(LAYERS)], found[len(LAYERS) :], strict=True):
        for aspect in ("classes", "tips", "missing_fields", "draws"):
            assert shapefile["styles"]["default"][aspect] == package["styles"]["default"][aspect]


@pytest.mark.slow
def test_names_in_any_script_and_large_sums_survive(tmp_path):
    town = small_town()
    names = ["佐賀駅バスセンター", "天水圍市中心", "長" * 100]
    for stop, name in zip(town.tables["stops"], names, strict=False):
        stop["stop_name"] = name
    _, results = solve(town.write(tmp_path / "town.zip"), today_fare=3e7)
    warnings = write_exports(results, ["shp"], None, tmp_path)
    assert any("cuts short 1 column of stops (stop_name)" in warning for warning in warnings)
    printed = ogrinfo("-al", tmp_path / "today_shp/stops.shp")
    assert all(f"= {name[:84]}\n" in printed for name in names)
    revenue = pyogrio.read_dataframe(tmp_path / "today_shp/routes.shp")["rev"]
    assert list(revenue) == pytest.approx(list(results.plans["today"].routes["revenue"]))


@pytest.mark.slow
def test_a_shapefile_that_is_cut_short_is_an_error(exported, tmp_path):
    _, results = optimised(SAMPLE_TOWN)
    largest = max(path.stat().st_size for path in exported.glob("*/*.dbf"))
    with pytest.raises(OSError, match="full disk"), files_limited_to(largest - 100):
        write_exports(results, ["shp"], UTM, tmp_path)


@pytest.mark.slow
def test_a_crs_for_another_place_is_pointed_out(tmp_path):
    (warning,) = write_exports(optimised(SAMPLE_TOWN)[1], ["gpkg"], "EPSG:27700", tmp_path)
    assert "British National Grid is not meant for" in warning


@pytest.mark.parametrize("crs", ["EPSG:1", "metres", "EPSG:5703", "EPSG:4978"])
def test_a_bad_crs_is_refused_before_the_run(crs):
    with pytest.raises(InputError, match="export_crs"):
        check_exports(Study(source="feed.zip", export=["shp"], export_crs=crs))


@pytest.mark.parametrize("name", ["gpkg", "shp", "gtfs"])
def test_a_network_file_has_no_map_or_feed(name):
    with pytest.raises(InputError, match="network file"):
        check_exports(Study(source="network.json", export=[name]))


@pytest.mark.slow
def test_what_is_said_of_a_crs_carries_its_setting(tmp_path):
    _, results = optimised(SAMPLE_TOWN)
    with pytest.raises(InputError) as refused:
        write_exports(results, ["gpkg"], "nowhere", tmp_path)
    (warning,) = write_exports(results, ["gpkg"], "EPSG:27700", tmp_path)
    assert refused.value.notice.settings == warning.settings == ("export_crs",)
