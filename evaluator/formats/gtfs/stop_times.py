"""The calls that a day's trips make at stops."""

from __future__ import annotations

import numpy as np
import pandas as pd

from evaluator.formats.gtfs.files import FeedTable

DAY = 1440


def read_calls(
    table: FeedTable, trip_ids: pd.Index, running: np.ndarray, stop_ids: pd.Index, notes: list[str]
) -> pd.DataFrame:
    """The calls of the running trips, in order. Times between timepoints are NaN."""
    trip = table.rows_of("trip_id", trip_ids, "trips.txt")
    on_demand = (table.text("location_id") != "") | (table.text("location_group_id") != "")
    stop = table.rows_of("stop_id", stop_ids, "stops.txt", skip=on_demand)
    flexible = np.bincount(trip, on_demand, len(running)) > 0
    short = np.bincount(trip, minlength=len(running)) < 2
    for left_out, why in (flexible, "run on demand"), (short, "have fewer than two stops"):
        if count := (running & left_out).sum():
            notes.append(f"{count:,} trips {why}, and are left out")
        running = running & ~left_out

    sequence = table.numbers("stop_sequence")
    rows = np.flatnonzero(running[trip])
    rows = rows[np.lexsort((sequence[rows], trip[rows]))]
    arrival, departure = table.minutes("arrival_time"), table.minutes("departure_time")
    calls = pd.DataFrame(
        {
            "trip": trip,
            "stop": stop,
            "sequence": sequence,
            "arrival": np.where(np.isnan(arrival), departure, arrival),
            "departure": np.where(np.isnan(departure), arrival, departure),
            "distance": table.numbers("shape_dist_traveled", np.nan),
            "can_board": table.numbers("pickup_type", 0) != 1,
            "can_alight": table.numbers("drop_off_type", 0) != 1,
        }
    ).iloc[rows]
    _check_trips(table, calls)
    return _in_time_order(table, calls).drop(columns="sequence").reset_index(drop=True)


def _rows(table: FeedTable, rows: pd.Index) -> np.ndarray:
    return np.bincount(rows, minlength=len(table)) > 0


def _check_trips(table: FeedTable, calls: pd.DataFrame) -> None:
    first, last = calls.trip.diff() != 0, calls.trip.diff(-1) != 0
    repeated = calls.index[~first & (calls.sequence.diff() == 0)]
    fix = "Number each trip's stops in rising order, or remove the repeated row."
    table.refuse(_rows(table, repeated), "stop_sequence", "the trip has two stops numbered {}", fix)
    untimed = calls.index[(first | last) & calls.arrival.isna()]
    fix = "Type a time. Only the stops between a trip's ends may be blank."
    table.refuse(_rows(table, untimed), "arrival_time", "a trip starts or ends with no time", fix)


def _in_time_order(table: FeedTable, calls: pd.DataFrame) -> pd.DataFrame:
    """Times that rise along each trip. A clock that starts again at midnight runs on instead."""
    timed = calls.arrival.notna().to_numpy()
    clock = calls[["arrival", "departure"]].to_numpy()[timed].ravel()
    trip = np.repeat(calls.trip.to_numpy()[timed], 2)
    step = np.where(np.diff(trip, prepend=-1) == 0, np.diff(clock, prepend=0), 0)
    wraps = step < -DAY / 2
    backwards = (step + DAY * wraps < 0).reshape(-1, 2)
    for side, heading in enumerate(("arrival_time", "departure_time")):
        bad = _rows(table, calls.index[timed][backwards[:, side]])
        message = "{} is earlier than the time before it on the trip"
        table.refuse(bad, heading, message, "Correct the time, or the stop_sequence.")
    if wraps.any():
        clock = clock + DAY * pd.Series(wraps).groupby(trip).cumsum().to_numpy()
        calls = calls.copy()
        calls.loc[timed, ["arrival", "departure"]] = clock.reshape(-1, 2)
    return calls
