"""Small transit networks, written by hand."""

import numpy as np
import pandas as pd

from evaluator.network.transit import TransitNetwork, TransitService

FARE_COLUMNS = ["fare_system", "origin_zone", "destination_zone", "price", "transfers"]


def line(stops, minutes, headway, submode="bus", system="", **more):
    """A route with one pattern. Each stop is one letter. `more` gives columns of its segments."""
    return {
        "stops": stops,
        "minutes": minutes,
        "headway": headway,
        "submode": submode,
        "system": system,
        "more": {"can_board": True, "can_alight": True, "dwell": 0.0, **more},
    }


def service_of(lines, fares=(), **more):
    """One period, `AM`, of three hours. Stops are their own fare zones, 0.01 degrees apart."""
    names = sorted({stop for each in lines for stop in each["stops"]})
    stops = pd.DataFrame({"stop_id": names, "lon": 0.0, "fare_zone": names, "station": ""})
    stops["lat"] = [0.01 * (ord(name) - ord("A")) for name in names]
    parts = []
    for number, each in enumerate(lines):
        rows = [names.index(stop) for stop in each["stops"]]
        ends = {"pattern": number, "from_stop": rows[:-1], "to_stop": rows[1:]}
        parts.append(pd.DataFrame({**ends, "minutes": each["minutes"], **each["more"]}))
    segments, table = pd.concat(parts, ignore_index=True), pd.DataFrame(lines)
    routes = {"operator": table.submode + " company", "fare_system": table.system}
    return TransitService(
        periods={"AM": (360, 540)},
        stops=stops,
        routes=pd.DataFrame({"route_id": table.stops, "submode": table.submode, **routes}),
        patterns=pd.DataFrame({"route": range(len(lines))}),
        segments=segments,
        headways=pd.DataFrame({"AM": table.headway}),
        minutes=pd.DataFrame({"AM": segments.minutes}),
        dwells=pd.DataFrame({"AM": segments.dwell}),
        fares=pd.DataFrame(list(fares), columns=FARE_COLUMNS),
        **more,
    )


def network_of(service, access=None, transfers=(), **options):
    """By default each stop has a zone of the same name, no walk away."""
    access = access or [(stop, stop, 0.0) for stop in service.stops.stop_id]
    access = pd.DataFrame(access, columns=["zone_id", "stop_id", "minutes"])
    transfers = pd.DataFrame(list(transfers), columns=["from_stop_id", "to_stop_id", "minutes"])
    zones = options.pop("zones", sorted(set(access.zone_id)))
    return TransitNetwork(
        service, service.routes.submode, zones, access, None, transfers, **options
    )


def between(network, skims, origin, destination):
    """One pair's skims."""
    cell = tuple(network.zone_ids.get_indexer([origin, destination]))
    return {name: float(matrix[cell]) for name, matrix in skims.items()}


def trips_between(network, origin, destination, count=1.0):
    return count * np.outer(network.zone_ids == origin, network.zone_ids == destination)


def weighted_parts(skims, rules, submodes):
    """The cost that the other skims imply."""
    weights = {f"in_vehicle_{name}": rules.in_vehicle_weights.get(name, 1) for name in submodes}
    weights |= dict.fromkeys(("walk_access", "walk_transfer", "walk_egress"), rules.walk_weight)
    weights |= dict.fromkeys(("fare", "parking_cost"), rules.fare_weight)
    weights |= {"first_wait": rules.first_wait_weight, "transfer_wait": rules.transfer_wait_weight}
    weights |= {"drive_time": rules.drive_weight, "drive_distance": rules.drive_distance_weight}
    return skims["penalty"] + sum(weight * skims[name] for name, weight in weights.items())
