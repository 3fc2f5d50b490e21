"""GTFS feeds as agencies publish them, read as one day's timetable."""

from evaluator.formats.gtfs.feed import Feed, read_feed

__all__ = ["Feed", "read_feed"]
