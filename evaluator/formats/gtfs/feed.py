"""One day of one GTFS feed, as data frames that refer to each other by row number."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.errors import InputError, Location
from evaluator.formats.gtfs.calendar import Calendar
from evaluator.formats.gtfs.fares import read_fares
from evaluator.formats.gtfs.files import FeedFiles, FeedTable
from evaluator.formats.gtfs.stop_times import DAY, read_calls
from evaluator.formats.sheets import fold


@dataclass
class Feed:
    """A day's timetable. Times are minutes after midnight, and may pass 1,440."""

    date: datetime.date
    stops: pd.DataFrame  # stop_id, name, lon, lat, fare_zone, station; only those called at
    routes: pd.DataFrame  # route_id, operator, fare_system, and every column of routes.txt
    trips: pd.DataFrame  # trip_id, route, direction; with those of other days, which have no calls
    calls: pd.DataFrame  # trip, stop, arrival, departure, distance, can_board, can_alight
    frequencies: pd.DataFrame  # trip, start, end, headway
    fares: pd.DataFrame  # fare_system, origin_zone, destination_zone, price, transfers
    transfers: pd.DataFrame  # from_stop, to_stop, minutes; infinite where forbidden
    notes: list[str]  # what was left out, and why


def read_feed(path: Path | str, date: datetime.date | str | int | None = None) -> Feed:
    """Read a zip or a folder. With no date, the feed's typical weekday is chosen."""
    files = FeedFiles(Path(path))
    notes: list[str] = []
    routes = _routes(files)
    routes["fare_system"], fares = read_fares(files, routes, notes)

    table = files.required("trips.txt")
    trip_ids = table.table.ids("trip_id")
    route = table.rows_of("route_id", pd.Index(routes.route_id), "routes.txt")
    direction = table.text("direction_id")
    trips = pd.DataFrame({"trip_id": trip_ids, "route": route, "direction": direction})
    calendar = Calendar(files, table.table.column("service_id").to_numpy(object))
    undated = calendar.undated_trips()
    if undated.mean() > 0.5:  # a few stale trips are common; this many means a broken calendar
        fix = "Add its days to calendar.txt or calendar_dates.txt, or remove its trips."
        table.refuse(
            undated, "service_id", "most trips have no days, as service '{}' has none", fix
        )
    if undated.any():
        notes.append(f"{undated.sum():,} trips have a service_id with no calendar, and never run")
    date, running = calendar.trips_on(date)

    table = files.required("stops.txt")
    stop_ids = table.table.ids("stop_id")
    calls = read_calls(files.required("stop_times.txt"), trip_ids, running, stop_ids, notes)
    if calls.empty:
        message = f"no trip with fixed stops runs on {date}"
        raise InputError(message, Location(files.path), fix="Check stop_times.txt, or the date.")
    served = np.bincount(calls.stop, minlength=len(stop_ids)) > 0
    stops = _stops(table, stop_ids, served)
    calls["stop"] = (np.cumsum(served) - 1)[calls.stop]
    frequencies, transfers = _frequencies(files, trip_ids), _transfers(files, stops, notes)
    return Feed(date, stops, routes, trips, calls, frequencies, fares, transfers, notes)


def _routes(files: FeedFiles) -> pd.DataFrame:
    table = files.required("routes.txt")
    table.table.ids("route_id")
    routes = table.table.frame.rename(columns=fold)
    routes = routes.astype(dict.fromkeys(routes.select_dtypes("category"), str))
    for heading in "agency_id", "route_short_name", "route_long_name", "route_desc":
        routes[heading] = table.text(heading)
    routes["route_type"] = table.numbers("route_type").astype(np.int64)

    agencies = files.optional("agency.txt")
    if agencies is None:
        routes["operator"] = routes.agency_id.replace("", files.path.stem)
    elif len(agencies) == 1:
        routes["operator"] = agencies.text("agency_name")[0] or files.path.stem
    else:
        ids, names = agencies.table.ids("agency_id"), agencies.text("agency_name")
        rows = table.rows_of("agency_id", ids, "agency.txt")
        routes["operator"] = np.where(names == "", ids, names)[rows]
    return routes


def _stops(table: FeedTable, ids: pd.Index, served: np.ndarray) -> pd.DataFrame:
    """The served stops. A platform with no position or fare zone takes its station's."""
    station = table.text("parent_station")
    parent = ids.get_indexer(station)
    parent = np.where(parent < 0, np.arange(len(ids)), parent)
    stops = pd.DataFrame({"stop_id": ids, "name": table.text("stop_name")})
    for name, limit in ("lon", 180), ("lat", 90):
        degrees = table.table.numbers(f"stop_{name}", np.nan)
        stops[name] = degrees = np.where(np.isnan(degrees), degrees[parent], degrees)
        message = f"stop_{name} is not a number of degrees between -{limit} and {limit}"
        bad = served & ~(np.abs(degrees) <= limit)
        table.refuse(bad, f"stop_{name}", message, "Give the stop's position in WGS84.")
    zone = table.text("zone_id")
    stops["fare_zone"] = np.where(zone == "", zone[parent], zone)
    stops["station"] = station
    return stops[served].reset_index(drop=True)


def _frequencies(files: FeedFiles, trip_ids: pd.Index) -> pd.DataFrame:
    if (table := files.optional("frequencies.txt")) is None:
        return pd.DataFrame(columns=["trip", "start", "end", "headway"], dtype=np.int64)
    start, end = table.minutes("start_time"), table.minutes("end_time")
    for heading, times in ("start_time", start), ("end_time", end):
        table.refuse(np.isnan(times), heading, f"{heading} is blank", "Type a time.")
    seconds = table.numbers("headway_secs")
    table.refuse(seconds <= 0, "headway_secs", "the headway is {}", "Type a number above 0.")
    trip = table.rows_of("trip_id", trip_ids, "trips.txt")
    end = np.where(end < start, end + DAY, end)
    return pd.DataFrame({"trip": trip, "start": start, "end": end, "headway": seconds / 60})


def _transfers(files: FeedFiles, stops: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The timed and the forbidden transfers between stops. A station stands for its platforms."""
    if (table := files.optional("transfers.txt")) is None:
        return pd.DataFrame(columns=["from_stop", "to_stop", "minutes"], dtype=np.int64)
    kind = table.numbers("transfer_type", 0)
    minutes = np.where(kind == 3, np.inf, table.numbers("min_transfer_time", np.nan) / 60)
    table.refuse(minutes < 0, "min_transfer_time", "the time is {}", "Type 0 or more.")
    headings = "from_route_id", "to_route_id", "from_trip_id", "to_trip_id"
    particular = np.any([table.text(heading) != "" for heading in headings], axis=0)
    if particular.any():
        notes.append(f"{particular.sum():,} transfer rules for one route or trip are not used")
    ends = {"from": table.text("from_stop_id"), "to": table.text("to_stop_id")}
    rules = pd.DataFrame({**ends, "minutes": minutes})[~particular & ~np.isnan(minutes)]
    names = pd.concat([stops.stop_id, stops.station[stops.station != ""]])
    rules["stations"] = 0
    for end in ends:
        rules["stations"] += ~rules[end].isin(stops.stop_id)
        rules = rules.merge(pd.DataFrame({end: names.to_numpy(), f"{end}_stop": names.index}))
    rules = rules.sort_values("stations", kind="stable").drop_duplicates(["from_stop", "to_stop"])
    return rules[["from_stop", "to_stop", "minutes"]].reset_index(drop=True)
