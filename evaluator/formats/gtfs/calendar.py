"""Which of a feed's services run on a date, and which date is a typical weekday."""

from __future__ import annotations

import datetime

import numpy as np
import pandas as pd

from evaluator.errors import InputError, Location, SpecError
from evaluator.formats.gtfs.files import FeedFiles, calendar_date, day_number

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
TYPICAL_SPAN = 366  # days over which one level of service can count towards being typical


def _weekday(day: np.ndarray | int) -> np.ndarray:
    return (np.asarray(day) + 3) % 7  # 1970-01-01 was a Thursday


class Calendar:
    """The trips that run on each day. `services` has each trip's service_id."""

    def __init__(self, files: FeedFiles, services: np.ndarray) -> None:
        self.path = files.path
        self.service_of_trip, ids = pd.factorize(services)
        self.ids = pd.Index(ids)
        self.weekly = self._read_weekly(files)
        self.exceptions = self._read_exceptions(files)
        if self.weekly.empty and self.exceptions.empty:
            message = "neither calendar.txt nor calendar_dates.txt has a service_id of trips.txt"
            raise InputError(message, Location(self.path), fix="Add the days that trips run on.")

    def _read_weekly(self, files: FeedFiles) -> pd.DataFrame:
        if (table := files.optional("calendar.txt")) is None:
            return pd.DataFrame(columns=["service", "start", "end", *WEEKDAYS], dtype=np.int64)
        weekly = pd.DataFrame({name: table.table.numbers(name, 0) > 0 for name in WEEKDAYS})
        weekly["service"] = self.ids.get_indexer(table.table.column("service_id"))
        weekly["start"], weekly["end"] = table.days("start_date"), table.days("end_date")
        return weekly[weekly.service >= 0]

    def _read_exceptions(self, files: FeedFiles) -> pd.DataFrame:
        if (table := files.optional("calendar_dates.txt")) is None:
            return pd.DataFrame(columns=["service", "day", "runs"], dtype=np.int64)
        kind = table.numbers("exception_type")
        fix = "Use 1 to add service on the date, and 2 to remove it."
        table.refuse(~np.isin(kind, (1, 2)), "exception_type", "exception_type is {}", fix)
        service = self.ids.get_indexer(table.table.column("service_id"))
        frame = pd.DataFrame({"service": service, "day": table.days("date"), "runs": kind == 1})
        return frame[service >= 0]

    def undated_trips(self) -> np.ndarray:
        """Whether each trip's service has no days in either calendar file."""
        added = self.exceptions.service[self.exceptions.runs.astype(bool)]
        dated = np.concatenate([self.weekly.service, added])
        return ~np.isin(self.service_of_trip, dated)

    def _running(self, days: np.ndarray) -> np.ndarray:
        """Services by days, which must be sorted."""
        weekly, exceptions = self.weekly, self.exceptions[self.exceptions.day.isin(days)]
        within = (weekly[["start"]].to_numpy() <= days) & (days <= weekly[["end"]].to_numpy())
        rows, columns = np.nonzero(
            within & weekly[list(WEEKDAYS)].to_numpy(bool)[:, _weekday(days)]
        )
        running = np.zeros((len(self.ids), len(days)), bool)
        running[weekly.service.to_numpy()[rows], columns] = True
        running[exceptions.service, np.searchsorted(days, exceptions.day)] = exceptions.runs
        return running

    def _trips_by_day(self) -> pd.Series:
        """The count of trips on the days that have any, leaving out the far end of open ranges."""
        starts = self.weekly.start.unique()[:, None] + np.arange(TYPICAL_SPAN)
        ends = self.weekly.end.unique()[:, None] - np.arange(7)
        days = np.unique(np.concatenate([starts.ravel(), ends.ravel(), self.exceptions.day]))
        trips = pd.Series(np.bincount(self.service_of_trip) @ self._running(days), days)
        if not trips.any():
            fix = "Check the days and dates in calendar.txt and calendar_dates.txt."
            raise InputError("no trip runs on any date", Location(self.path), fix=fix)
        return trips[trips > 0]

    def typical_day(self) -> int:
        """The first midweek day with the level of service that accounts for the most trips."""
        trips = self._trips_by_day()
        for wanted in (1, 2, 3), range(5), range(7):
            if len(chosen := trips[np.isin(_weekday(trips.index), wanted)]):
                break
        level = chosen.groupby(chosen).sum().idxmax()
        return int(chosen.index[chosen == level][0])

    def trips_on(self, date: datetime.date | str | int | None) -> tuple[datetime.date, np.ndarray]:
        """The date, or a typical weekday for None, and whether each trip runs on it."""
        day = self.typical_day() if date is None else day_number(str(date))
        if day is None:
            raise SpecError(f"'{date}' is not a date", fix="Write it as 2024-01-31.")
        running = self._running(np.array([day]))[self.service_of_trip, 0]
        if not running.any():
            first, last = map(calendar_date, self._trips_by_day().index[[0, -1]])
            typical = calendar_date(self.typical_day())
            raise InputError(
                f"no trip runs on {calendar_date(day):%A %Y-%m-%d}",
                Location(self.path),
                fix=f"Use {typical}, a typical {typical:%A}. The feed runs from {first} to {last}.",
            )
        return calendar_date(day), running
