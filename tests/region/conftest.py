import pytest

from evaluator.region import generate, parcels
from tests.region.toy import write_toy
from tests.support import ROOT


@pytest.fixture(scope="session")
def bay_area(tmp_path_factory):
    """The default synthetic Bay Area."""
    out = tmp_path_factory.mktemp("bay-area")
    generate(ROOT / "data" / "bay-area", out)
    return out


@pytest.fixture
def toy(tmp_path_factory, monkeypatch):
    """A function that generates the toy region, after edits to its recipe."""
    monkeypatch.setattr(parcels, "LEAST_PARCELS", 2000)  # the toy is small

    def make(*edits, **options):
        out = tmp_path_factory.mktemp("toy")
        generate(write_toy(tmp_path_factory.mktemp("recipe"), *edits), out, **options)
        return out

    return make
