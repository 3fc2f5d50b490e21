"""The eight mode choice models, against arithmetic by hand."""

import pytest

from tests.specs.sf import modes_by_hand as by_hand
from tests.specs.sf.printed_models import TOURS, TRIPS, coefficients
from tests.specs.sf.small_city import run

# Bike is a bike tour's only trip mode, so that no probability depends on these.
IDLE = {("bike_time", "all"), ("bike", "bike"), ("vitality", "bike")}
MOST_CHOOSERS = 1000

pytestmark = pytest.mark.parametrize("purpose", ["work", "school", "other", "subtour"])


@pytest.fixture(scope="module")
def estimated(full_region, mode_probabilities):
    """The calibration is loaded, and must leave mode choice alone."""
    return run(full_region, ["estimated", mode_probabilities], until="trip_mode")


@pytest.fixture(scope="module", params=["appendix", "table"])
def source(request):
    """A column of printed coefficients, the run that should use them, and its inputs."""
    result = request.getfixturevalue({"appendix": "printed", "table": "estimated"}[request.param])
    return request.param, result, by_hand.Inputs(result)


def compare(choosers, variables_of, model, nests):
    """Assert each chooser's probabilities, and give the rows of the model that moved none."""
    unused = set(model)
    some = choosers.sample(frac=1, random_state=0).groupby("mode", observed=True)
    for key, chooser in some.head(MOST_CHOOSERS).to_dict("index").items():
        variables = variables_of(chooser)
        found = {n.removeprefix("mode_p_"): p for n, p in chooser.items() if "mode_p_" in n}
        expected = dict.fromkeys(found, 0) | by_hand.probabilities(model, variables, nests)
        assert found == pytest.approx(expected, rel=2e-5, abs=1e-12), key
        assert chooser["mode"] in variables, key
        unused -= {
            row
            for mode, row, _ in by_hand.terms(model, variables)
            if len(variables) > 1 and expected[mode] > 1e-7
        }
    return unused


def test_tour_modes(source, purpose):
    column, result, inputs = source
    tours, model = result.tables["tours"], coefficients(TOURS[purpose], column)
    own = tours[tours.purpose == purpose]
    # Appendix A's 0.0000 marks a mode as unavailable.
    closed = {("autos=0", "drive_transit")} if (column, purpose) == ("appendix", "work") else set()
    assert compare(own, inputs.tour, model, by_hand.TOUR_NESTS) == closed


def test_trip_modes(source, purpose):
    column, result, inputs = source
    trips, model = result.tables["trips"], coefficients(TRIPS[purpose], column)
    own = trips[trips.purpose == purpose]
    unused = compare(own, lambda trip: inputs.trip(trip, model), model, by_hand.TRIP_NESTS)
    assert unused - IDLE == set()
