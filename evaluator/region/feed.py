"""Transit lines as the tables of a headway-based GTFS feed."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from evaluator.region.recipe import Recipe
from evaluator.region.transit import Line, Transit

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SERVICE_ID = "weekday"
FARE_STEP = 0.05  # fares between stations are rounded to this
_SERVICE_COLUMNS = (
    "operator submode route_type speed stop_minutes delay_per_mile fare fare_per_mile"
)


def feed_tables(recipe: Recipe, transit: Transit, degrees: np.ndarray) -> dict[str, pd.DataFrame]:
    """The feed's files by name. `degrees` is the position of every node."""
    settings, routes = recipe.settings.transit, _routes(recipe, transit.lines)
    operators = sorted(set(routes["agency_id"]))
    agency = {"agency_id": operators, "agency_name": operators, "agency_url": settings.url}
    calendar = {"service_id": SERVICE_ID, **{day: int(n < 5) for n, day in enumerate(DAYS)}}
    dates = {
        "start_date": f"{settings.first_day:%Y%m%d}",
        "end_date": f"{settings.last_day:%Y%m%d}",
    }
    tables = {
        "agency": pd.DataFrame(agency | {"agency_timezone": settings.timezone}),
        "calendar": pd.DataFrame([calendar | dates]),
        "routes": routes,
        **_trips(recipe, transit.lines),
        **_fares(recipe, transit.lines),
    }
    ids = np.unique(tables["stop_times"]["stop_id"].to_numpy(np.int64))
    names = {node + 1: recipe.stations.names[row] for (row, _), node in transit.stations.items()}
    tables["stops"] = pd.DataFrame(
        {
            "stop_id": ids,
            "stop_name": [names.get(each, f"Node {each}") for each in ids],
            "stop_lat": degrees[ids - 1, 1],
            "stop_lon": degrees[ids - 1, 0],
            "zone_id": ids,  # each stop is its own fare zone
        }
    )
    return {f"{name}.txt": tables[name] for name in sorted(tables)}


def _routes(recipe: Recipe, lines: list[Line]) -> pd.DataFrame:
    services, names = recipe.services, [line.name for line in lines]
    taken = pd.Index(names).duplicated(keep="last")[: len(recipe.lines)]
    recipe.lines.require(~taken, "line", "a generated bus line has this name", "Rename the line.")
    rows = np.array([line.service for line in lines], int)
    routes = {
        "route_id": names,
        "agency_id": services.text("operator")[rows],
        "route_short_name": names,
        "route_type": services.integers("route_type")[rows],
        "route_desc": services.text("submode")[rows],
    }
    carried = services.carried(*_SERVICE_COLUMNS.split()).iloc[rows]
    return pd.DataFrame(routes).assign(**carried.reset_index(drop=True))


def _trips(recipe: Recipe, lines: list[Line]) -> dict[str, pd.DataFrame]:
    periods = [[_clock(3600 * hour) for hour in pair] for pair in recipe.settings.periods.values()]
    trips, frequencies, stop_times = [], [], []
    for line in lines:
        for direction, run in enumerate(line.runs):
            trip = f"{line.name}:{direction}"
            trips.append((line.name, SERVICE_ID, trip, direction))
            for (start, end), headway in zip(periods, line.headways, strict=True):
                if not np.isnan(headway):
                    frequencies.append((trip, start, end, round(60 * headway)))
            times = [_clock(seconds) for seconds in (60 * run.minutes).tolist()]
            stops = enumerate(zip(times, run.nodes.tolist(), strict=True), 1)
            stop_times += [(trip, time, time, node + 1, order) for order, (time, node) in stops]
    return {
        "trips": _table(trips, "route_id service_id trip_id direction_id"),
        "frequencies": _table(frequencies, "trip_id start_time end_time headway_secs"),
        "stop_times": _table(
            stop_times, "trip_id arrival_time departure_time stop_id stop_sequence"
        ),
    }


def _fares(recipe: Recipe, lines: list[Line]) -> dict[str, pd.DataFrame]:
    """A fare for each route, or for each pair of stops where the service charges by the mile."""
    services, currency = recipe.services, recipe.settings.transit.currency
    base, rate = services.numbers("fare"), services.numbers("fare_per_mile", blank=0)
    fares, rules = set(), []
    for service, operator in enumerate(services.text("operator")):
        own = [line for line in lines if line.service == service]
        charges: list[tuple] = [(base[service], line.name, "", "") for line in own]
        if own and rate[service]:
            start, end, distance = _distances(own)
            price = np.rint((base[service] + rate[service] * distance) / FARE_STEP) * FARE_STEP
            charges = [(p, "", a + 1, b + 1) for p, a, b in zip(price, start, end, strict=True)]
        for amount, *rule in charges:
            fare_id = f"{operator}:{round(100 * amount)}"
            fares.add((fare_id, f"{amount:.2f}", currency, 0, "", operator))
            rules.append((fare_id, *rule))
    attributes = "fare_id price currency_type payment_method transfers agency_id"
    return {
        "fare_attributes": _table(sorted(fares), attributes),
        "fare_rules": _table(rules, "fare_id route_id origin_id destination_id"),
    }


def _distances(lines: list[Line]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs of stops that these lines join, with or without a change, and their miles."""
    runs = [run for line in lines for run in line.runs]
    nodes = np.unique(np.concatenate([run.nodes for run in runs]))
    direct = np.full((len(nodes), len(nodes)), np.inf)
    for run in runs:
        stops = np.searchsorted(nodes, run.nodes)
        np.minimum.at(direct, (stops[:-1], stops[1:]), np.maximum(np.diff(run.miles), 0.01))
    distance = shortest_path(direct)
    start, end = np.nonzero(np.isfinite(distance) & (distance > 0))
    return nodes[start], nodes[end], distance[start, end]


def _table(rows: list, headings: str) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=headings.split())


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
