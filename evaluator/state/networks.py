"""A road network of a run: its graph, and the tables that hold its nodes' and links' columns."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from evaluator.errors import InputError, listing
from evaluator.located import Text
from evaluator.network.graph import LinkError, RoadGraph
from evaluator.state.columns import find_positions
from evaluator.state.tables import Table


@dataclass(frozen=True)
class Network:
    name: str
    graph: RoadGraph
    node_table: str
    link_table: str

    def require_centroids(self, zones: Table) -> None:
        if zones.keys is None:
            return
        missing = find_positions(self.graph.zone_ids, zones.ids) < 0
        if missing.any():
            message = (
                f"zone {listing(zones.ids[missing])} has no centroid in the network '{self.name}'"
            )
            fix = "Give one node this zone_id, or have the network build `connectors`."
            raise InputError(message, zones.locate(int(np.argmax(missing))), fix=fix)


@contextmanager
def naming_links(links: Table, setting: Text | None = None) -> Iterator[None]:
    """Give an error about a link its place in the file."""
    try:
        yield
    except LinkError as error:
        error.location = links.locate(error.link) or (setting.location if setting else None)
        if setting and setting.location:
            error.message += f" (computed at {setting.location})"
        raise
