"""What a recipe's `recipe.yaml` and `parameters.csv` hold."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PositiveInt

from evaluator.formats.settings import OneOrMore, Settings

MOST_SEED_HOUSEHOLDS = 1_000_000


def _inside_folder(name: str) -> str:
    path = PureWindowsPath(name)  # it knows both kinds of slash
    if not path.name or path.anchor or ".." in path.parts:
        raise ValueError("it needs the name of a file inside the region's folder")
    return str(PurePosixPath(*path.parts))


def _in_order(hours: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= hours[0] < hours[1] <= 48:
        raise ValueError("it needs a first hour and a later last hour, such as [19, 27]")
    return hours


def _columns(value: Any) -> Any:
    """`[a, b: c]` as `{a: a, b: c}`."""
    if not isinstance(value, list):
        return value
    columns: dict[str, str] = {}
    for item in value:
        entry = item if isinstance(item, dict) else {str(item): item}
        if twice := columns.keys() & entry.keys():
            raise ValueError(f"it has '{min(twice)}' twice")
        columns.update(entry)
    return columns


FileName = Annotated[str, AfterValidator(_inside_folder)]
Columns = Annotated[dict[str, str], BeforeValidator(_columns), Field(min_length=1)]
Hours = Annotated[tuple[float, float], AfterValidator(_in_order)]


class Output(Settings):
    """A file to write, and the quantity under each of its headings."""

    file: FileName
    columns: Columns


class ZoneOutput(Output):
    outlines: FileName


class SubzoneOutput(Output):
    per_zone: float = Field(ge=1, le=10)


class RoadSettings(Settings):
    dataset: str
    config: FileName
    nodes: FileName
    links: Output
    outside_county: int
    uses: dict[str, int] = Field(min_length=1)  # the first is open to all
    toll_classes: list[str] = []
    toll_column: str = "toll_{period}_{class}"
    rural_streets: float = Field(0.38, ge=0, le=1)
    arterial_junctions: float = Field(0.15, ge=0, le=1)


class TransitSettings(Settings):
    file: FileName
    url: str
    timezone: str
    currency: str
    first_day: date
    last_day: date
    lots: Output


class Sample(Settings):
    households: FileName
    persons: FileName
    size: int = Field(gt=0, le=MOST_SEED_HOUSEHOLDS)
    counties: OneOrMore[str] = []


class SeedSettings(Settings):
    samples: list[Sample]
    sexes: tuple[PositiveInt, PositiveInt]
    household_columns: Columns
    person_columns: Columns


class RecipeSettings(Settings):
    name: str
    description: str
    zones: int
    seed: int
    periods: dict[str, Hours] = Field(min_length=1)
    close_shares: bool = False
    zone_table: ZoneOutput
    subzone_table: SubzoneOutput | None = None
    place_table: Output
    gateway_table: Output
    roads: RoadSettings
    transit: TransitSettings
    seeds: SeedSettings
    empty_tables: dict[FileName, list[str]] = {}


@dataclass(frozen=True)
class Parameters:
    """The rows of `parameters.csv`."""

    rural_jobs_per_household: float
    acres_per_household: float
    acres_per_job: float
    buildable_share: float
    job_weight: float
    junctions_per_zone: float
    least_junctions: float
    lane_miles_per_1000: float
    most_lanes: float
    circuity: float
    connector_lanes: float
    interchange_lanes: float
    bus_line_miles: float
    bus_walk_miles: float
