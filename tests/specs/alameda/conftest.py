import pytest

from tests.specs.small_region import run


@pytest.fixture(scope="session")
def base(region):
    """The first pass, up to the road assignment."""
    return run(region, "toll_choice")
