import pytest


@pytest.fixture
def exports(tmp_path):
    (tmp_path / "Süd's [exports]").mkdir()
    return tmp_path / "Süd's [exports]"
