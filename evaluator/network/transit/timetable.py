"""From GTFS timetables to patterns with headways and mean times by period."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.errors import SpecError, listing
from evaluator.formats.gtfs import Feed, read_feed
from evaluator.network.geometry import distance_miles
from evaluator.network.transit.service import DAY, Periods, TransitService, combine, period_minutes

Date = datetime.date | str | int | None


def read_gtfs(
    feeds: Path | str | Sequence[Path | str], periods: Periods, dates: Date | Sequence[Date] = None
) -> TransitService:
    """Read zips or folders, on one date or on a date for each. None is a typical weekday."""
    paths = [Path(each) for each in ([feeds] if isinstance(feeds, str | Path) else feeds)]
    if isinstance(dates, str) or not isinstance(dates, Sequence):
        dates = [dates] * len(paths)
    if not paths or not periods:
        raise SpecError("transit needs a feed and a period", fix="Name at least one of each.")
    if len(dates) != len(paths):
        message = f"there are {len(dates)} dates for the feeds {listing(paths)}"
        raise SpecError(message, fix="Give one date for all, or one for each.")
    if len({path.resolve() for path in paths}) < len(paths):
        raise SpecError(f"a feed is named twice in {listing(paths)}", fix="Name each once.")
    stems = [path.stem for path in paths]
    names = [f"{s}_{n}" if stems.count(s) > 1 else s for n, s in enumerate(stems, 1)]
    return combine(
        {
            name: _service(name, read_feed(path, date), periods)
            for name, path, date in zip(names, paths, dates, strict=True)
        }
    )


def _service(name: str, feed: Feed, periods: Periods) -> TransitService:
    calls = feed.calls
    first = np.flatnonzero(np.diff(calls.trip, prepend=-1))
    last = np.append(first[1:], len(calls)) - 1
    trips = feed.trips.iloc[calls.trip.to_numpy()[first]]
    arrival, departure = _interpolated(feed, first)
    pattern, example = _patterns(calls, trips, first, last)

    # Every call but a trip's last starts a segment.
    leaving = np.delete(np.arange(len(calls)), last)
    trip = np.repeat(np.arange(len(first)), last - first)
    segment = np.cumsum(np.append(0, (last - first)[example]))[pattern[trip]]
    segment += leaving - first[trip]
    shown = example[pattern[trip]] == trip
    tails, heads = calls.iloc[leaving[shown]], calls.iloc[leaving[shown] + 1]
    segments = pd.DataFrame(
        {
            "pattern": pattern[trip[shown]],
            "from_stop": tails.stop.to_numpy(),
            "to_stop": heads.stop.to_numpy(),
            "can_board": tails.can_board.to_numpy(),
            "can_alight": heads.can_alight.to_numpy(),
        }
    )

    middle = (departure[first] + arrival[last]) / 2
    runs = {key: _runs(feed, trips.index, middle, *period) for key, period in periods.items()}

    def means(values: np.ndarray) -> pd.DataFrame:
        """By segment and period. Where a pattern does not run, its mean over the day."""
        columns, daily = {}, np.bincount(segment, values) / np.bincount(segment)
        for key, count in runs.items():
            total, weight = (np.bincount(segment, count[trip] * each) for each in (values, 1))
            columns[key] = np.divide(total, weight, out=daily.copy(), where=weight > 0)
        return pd.DataFrame(columns)

    vehicles = pd.DataFrame({key: np.bincount(pattern, count) for key, count in runs.items()})
    daily_trips = round(_runs(feed, trips.index, middle, 0, DAY).sum())
    return TransitService(
        periods=dict(periods),
        stops=feed.stops,
        routes=feed.routes,
        patterns=trips.iloc[example][["route", "direction"]].reset_index(drop=True),
        segments=segments,
        headways=[period_minutes(*period) for period in periods.values()] / vehicles,
        minutes=means(np.maximum(arrival[leaving + 1] - departure[leaving], 0)),
        dwells=means(np.where(leaving == first[trip], 0, (departure - arrival)[leaving])),
        fares=feed.fares,
        transfers=feed.transfers,
        sources=pd.DataFrame({"feed": [name], "date": feed.date, "trips": daily_trips}),
        notes=feed.notes,
    )


def _interpolated(feed: Feed, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Arrivals and departures, with blank times shared out by distance between timepoints."""
    calls = feed.calls
    arrival, departure = calls.arrival.to_numpy(copy=True), calls.departure.to_numpy(copy=True)
    blank, timed = np.flatnonzero(np.isnan(arrival)), np.flatnonzero(~np.isnan(arrival))
    if len(blank):
        lon, lat = feed.stops[["lon", "lat"]].to_numpy()[calls.stop].T
        straight = distance_miles(lon, lat, np.roll(lon, 1), np.roll(lat, 1))
        stated = np.diff(calls.distance, prepend=0)
        stated[first] = 0
        # The feed's own distances serve on the trips where they are complete, and rise.
        usable = (np.minimum.reduceat(stated, first) >= 0) & (np.add.reduceat(stated, first) > 0)
        usable = np.repeat(usable, np.diff(first, append=len(calls)))
        along = np.cumsum(np.maximum(np.where(usable, stated, straight), 1e-4))
        place = np.searchsorted(timed, blank)
        before, after = timed[place - 1], timed[place]
        share = (along[blank] - along[before]) / (along[after] - along[before])
        arrival[blank] = departure[before] + share * (arrival[after] - departure[before])
        departure[blank] = arrival[blank]
    return arrival, departure


def _patterns(
    calls: pd.DataFrame, trips: pd.DataFrame, first: np.ndarray, last: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each trip's pattern, and each pattern's first trip."""
    board, alight = calls.can_board.to_numpy(copy=True), calls.can_alight.to_numpy(copy=True)
    board[last] = alight[first] = False
    codes = calls.stop.to_numpy() * 4 + board * 2 + alight
    numbers: dict[tuple[int, str, bytes], int] = {}
    pattern = np.array(
        [
            numbers.setdefault((route, direction, codes[start : end + 1].tobytes()), len(numbers))
            for route, direction, start, end in zip(
                trips.route, trips.direction, first, last, strict=True
            )
        ]
    )
    return pattern, np.unique(pattern, return_index=True)[1]


def _runs(feed: Feed, trips: pd.Index, middle: np.ndarray, start: float, end: float) -> np.ndarray:
    """How often each trip runs in a period: by its middle, or by its windows of frequency."""
    length = period_minutes(start, end)

    def elapsed(time: pd.Series) -> pd.Series:
        """The minutes of this period, on any day, that have passed by a time."""
        return (time - start) // DAY * length + np.minimum((time - start) % DAY, length)

    windows = feed.frequencies
    counts = (elapsed(windows.end) - elapsed(windows.start)) / windows.headway
    by_frequency = counts.groupby(windows.trip).sum().reindex(trips).to_numpy(np.float64)
    return np.where(np.isnan(by_frequency), (middle - start) % DAY < length, by_frequency)
