import pytest

from evaluator.region import generate
from tests.specs.small_region import write_parent_zones
from tests.support import ROOT


@pytest.fixture(scope="session")
def region(tmp_path_factory):
    """A synthetic Bay Area of 60 zones."""
    folder = tmp_path_factory.mktemp("specs") / "region"
    generate(ROOT / "data" / "bay-area", folder, zones=60)
    return folder


@pytest.fixture(scope="session")
def region_with_parents(region):
    return write_parent_zones(region, region.with_name("with_parents"))
