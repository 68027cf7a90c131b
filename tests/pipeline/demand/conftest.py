import pytest

from support.feed_cases import Town


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)
