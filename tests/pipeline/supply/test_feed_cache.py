import pytest

import fareline
from fareline.pipeline.supply import feed_cache
from support.feeds import small_town


@pytest.fixture
def reads(tmp_path, monkeypatch):
    """The feeds that are really read."""
    monkeypatch.setenv("FARELINE_CACHE", str(tmp_path / "cache"))
    paths, read_feed = [], feed_cache.read_feed
    monkeypatch.setattr(feed_cache, "read_feed", lambda *a: paths.append(a[0]) or read_feed(*a))
    return paths


@pytest.mark.slow
@pytest.mark.parametrize("name", ["town.zip", "town"])
def test_a_feed_is_read_again_only_if_it_or_the_settings_change(tmp_path, reads, name):
    town = small_town()
    path = town.write(tmp_path / name)
    assert fareline.inspect(path) == fareline.inspect(path)
    assert len(reads) == 1
    assert fareline.inspect(path, window="07:00-08:00")["departures"] == 16
    town.trip("1", "ABC")
    assert fareline.inspect(town.write(path))["departures"] == 33


def test_a_damaged_cache_is_passed_over(tmp_path, reads):
    path = small_town().write(tmp_path / "town.zip")
    first = fareline.inspect(path)
    for file in (tmp_path / "cache").iterdir():
        file.write_bytes(file.read_bytes()[:100])
    assert fareline.inspect(path) == first and len(reads) == 2


def test_an_entry_from_another_layout_is_ignored(reads, tmp_path):
    path = small_town().write(tmp_path / "town.zip")
    fareline.inspect(path)
    (entry,) = (tmp_path / "cache").glob("*.feed")
    entry.write_bytes(b"cfareline.pipeline.feed_cache\nImported\n.")
    assert fareline.inspect(path)["routes"] == 2
    assert len(reads) == 2
