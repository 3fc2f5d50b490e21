"""A recipe's folder: its settings, its tables, and the flat map on which the region is drawn."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path

import numpy as np

from evaluator.errors import Location
from evaluator.formats.settings import validate
from evaluator.formats.yaml_files import read_yaml
from evaluator.network.geometry import project_miles
from evaluator.region.settings import Parameters, RecipeSettings
from evaluator.region.tables import RecipeTable, number_pair


class Recipe:
    """Positions are rows of miles east and north."""

    def __init__(self, folder: Path) -> None:
        path = folder / "recipe.yaml"
        self.settings = validate(RecipeSettings, read_yaml(path), Location(path))

        def table(name: str, key: str | None, text: str = "", empty: bool = False) -> RecipeTable:
            read = RecipeTable(folder / f"{name}.csv", key, text.split())
            if not (empty or len(read)):
                raise read.error(None, None, "the table has no rows", "Add at least one.")
            return read

        self.counties = table("counties", "county")
        self.county_traits = table("county_traits", "county")
        self.borders = table("borders", None, "county beyond points")
        self.hills = table("hills", None, "barrier points", empty=True)
        self.districts = table("districts", "district", "county bus_service")
        self.places = table("places", "place", "city district mix label own_zone")
        self.mixes = table("mixes", "mix")
        self.shares = table("shares", "column", "group of")
        self.curves = table("curves", "column", "of per curve times", empty=True)
        self.area_types = table("area_types", "area_type")
        self.facilities = table("facilities", "facility", "limited_access")
        self.junctions = table("junctions", "junction", empty=True)
        self.gateways = table("gateways", "gateway", empty=True)
        road_text = "name route direction facility use bridge toll managed_use managed_toll points"
        self.roads = table("roads", None, road_text)
        self.tolls = table("tolls", None, "toll direction periods", empty=True)
        self.services = table("services", "service", "operator submode")
        self.stations = table("stations", "station", "parking", empty=True)
        self.lines = table("lines", "line", "service one_way stops", empty=True)
        self.vehicles = table("vehicles", None, "county")
        self.household_types = table("household_types", None, "type group_quarters")
        self.person_types = table("person_types", None, "type role")

        parameters = table("parameters", "name")
        rows = parameters.rows_for([field.name for field in fields(Parameters)])
        self.parameters = Parameters(*parameters.numbers("value", 0.001, 100_000)[rows])
        self.latitude = float(self.places.numbers("lat", -80, 80).mean())
        districts = self.places.among("district", self.districts.names)
        self.place_district = districts
        self.place_county = self.districts.among("county", self.counties.names)[districts]

    def trait(self, heading: str, least: float, most: float) -> np.ndarray:
        """A column of `county_traits.csv`, in the order of the counties."""
        rows = self.county_traits.rows_for(self.counties.names)
        return self.county_traits.numbers(heading, least, most)[rows]

    def area_type(self, density: np.ndarray, hilliness: np.ndarray | float = 0) -> np.ndarray:
        """The row of `area_types.csv` for each density. Hills can replace the sparsest band."""
        table = self.area_types
        least, steep = table.numbers("least_density"), table.optional("least_hilliness", 0, 1)
        message, fix = "every area type is for hills", "Leave it blank in at least one row."
        table.require((steep == 0).any(), "least_hilliness", message, fix)
        order = np.argsort(least, kind="stable")
        order = order[steep[order] == 0]
        band = np.maximum(np.searchsorted(least[order], density, "right") - 1, 0)
        rows = order[band]
        for row in np.argsort(steep, kind="stable")[len(order) :]:
            rows = np.where((band == 0) & (hilliness >= steep[row]), row, rows)
        return rows

    def district_columns(self, place: np.ndarray) -> dict[str, np.ndarray]:
        """The further columns of `districts.csv`, for the district of each place."""
        carried = self.districts.carried("code", "county", "bus_service")
        return {name: carried[name].to_numpy()[self.place_district[place]] for name in carried}

    def facility(self, name: str, otherwise: str) -> str:
        """A class of road that a recipe need not have, or the one that serves in its place."""
        return name if name in self.facilities.names else otherwise

    def headways(self, table: RecipeTable) -> np.ndarray:
        """Minutes by row and period, and NaN where nothing runs."""
        periods = self.settings.periods
        return np.column_stack([table.numbers(f"headway_{p}", 1, 1440, np.nan) for p in periods])

    def positions(self, table: RecipeTable) -> np.ndarray:
        lat, lon = table.numbers("lat", -80, 80), table.numbers("lon", -180, 180)
        return project_miles(lon, lat, self.latitude)

    def degrees(self, xy: np.ndarray) -> np.ndarray:
        """Rows of longitude and latitude."""
        return xy / project_miles([1.0], [1.0], self.latitude)

    def paths(
        self, table: RecipeTable, named: Mapping[str, np.ndarray] | None = None
    ) -> list[np.ndarray]:
        """The `points` of each row: pairs of latitude and longitude, or names from `named`."""
        spots = list((named or {}).values())
        names = {name: position for position, name in enumerate(named or {})}

        def point(row: int, item: str) -> np.ndarray:
            pair = number_pair(item)
            if pair is None and names:
                return spots[table.find(row, "points", item, names)]
            if pair is None or abs(pair[0]) > 80 or abs(pair[1]) > 180:
                fix = "Write the latitude, a space and the longitude, with ; between points."
                raise table.error(row, "points", f"'{item}' is not a point", fix)
            return project_miles([pair[1]], [pair[0]], self.latitude)[0]

        paths = []
        for row, items in enumerate(table.lists("points")):
            path = np.array([point(row, item) for item in items])
            if len(path) < 2 or not np.diff(path, axis=0).any(axis=1).all():
                fix = "Give two or more points, each different from the one before."
                raise table.error(row, "points", "these points make no line", fix)
            paths.append(path)
        return paths
