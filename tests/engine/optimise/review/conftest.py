import pytest

from support.feeds import week_town
from support.reviews import parts_of


@pytest.fixture(scope="session")
def week(tmp_path_factory):
    """A week with every kind of lever, and some crowding."""
    feed = week_town().write(tmp_path_factory.mktemp("week") / "town.zip")
    season = {"share": 0.3, "pass_price": 1.0, "pass_bounds": (0.8, 2), "fare_elasticity": -0.2}
    return parts_of(
        feed, periods="week", capacity=20, classes={"season": season}, off_peak_factor="optimise"
    )
