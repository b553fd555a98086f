import pytest

from tests.formats.spreadsheets import loaded, save

OPTIONS = "option;value\nmodel;city\n;cargo\nwheel;26\n;28"


@pytest.fixture
def catalogue(tmp_path_factory):
    """Loads these sheets, and gives the network and its warnings."""

    def load(options=OPTIONS, way="folder", **sheets):
        sheets = {"options": options, **sheets} if options else sheets
        return loaded(save(sheets, tmp_path_factory.mktemp("catalogue"), way))

    return load
