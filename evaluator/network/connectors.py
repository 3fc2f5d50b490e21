"""Centroids and connectors for zones that the network lacks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from evaluator.errors import InputError, listing
from evaluator.network.geometry import distance_miles, project_miles
from evaluator.network.graph import RoadGraph


@dataclass
class Connectors:
    """Rows to add to the GMNS tables. Each connector is two links, with lengths in miles."""

    nodes: pd.DataFrame  # node_id, x_coord, y_coord, zone_id
    links: pd.DataFrame  # link_id, from_node_id, to_node_id, directed, length, zone_id


def build_connectors(
    graph: RoadGraph,
    node_lon: ArrayLike,
    node_lat: ArrayLike,
    zone_ids: ArrayLike,
    zone_lon: ArrayLike,
    zone_lat: ArrayLike,
    count: int = 2,
    *,
    eligible: ArrayLike | None = None,
    avoid_links: ArrayLike | None = None,
    allowed: ArrayLike | None = None,
    link_ids: ArrayLike = (),
    most_miles: float = np.inf,
) -> Connectors:
    """Join each zone that has no centroid to its `count` nearest nodes.

    A node must be `eligible`, touch none of `avoid_links`, and be in the main component of the
    `allowed` links. New links get ids that are not among `link_ids`. Beyond `most_miles` a node
    is left out, and a zone with no nearer node is an error.
    """
    if count < 1:
        raise InputError(f"a zone needs 1 connector or more, not {count}")
    new = ~pd.Index(np.asarray(zone_ids)).isin(graph.zone_ids)
    zones = np.asarray(zone_ids)[new]
    lon, lat = _degrees(zone_lon, zone_lat, new, zones, "zone")
    # With no zone to join, a check is spared the loading of scipy.
    usable = main_component(graph, allowed) if len(zones) else np.zeros(len(graph.node_ids), bool)
    usable &= np.asarray(True if eligible is None else eligible, bool)
    if avoid_links is not None:
        avoided = graph.by_arc(avoid_links, bool)
        usable[graph.tails[avoided]] = usable[graph.heads[avoided]] = False
    nodes = graph.node_ids[usable]
    x, y = _degrees(node_lon, node_lat, usable, nodes, "node")
    zone, node = _nearest(lon, lat, x, y, count)
    miles = distance_miles(lon[zone], lat[zone], x[node], y[node])
    zone, node, miles = (each[miles <= most_miles] for each in (zone, node, miles))
    if len(alone := np.delete(zones, zone)):
        message = f"no eligible node is within {most_miles:g} miles of zone {listing(alone)}"
        raise InputError(message, fix="Check the zone's coordinates, or allow longer connectors.")

    centroids = _new_ids(graph.node_ids, len(zones), "centroid")
    links = {
        "link_id": _new_ids(np.asarray(link_ids), 2 * len(zone), "connector"),
        "from_node_id": np.column_stack([centroids[zone], nodes[node]]).ravel(),
        "to_node_id": np.column_stack([nodes[node], centroids[zone]]).ravel(),
        "directed": True,
        "length": miles.repeat(2),
        "zone_id": zones[zone].repeat(2),
    }
    places = {"node_id": centroids, "x_coord": lon, "y_coord": lat, "zone_id": zones}
    return Connectors(pd.DataFrame(places), pd.DataFrame(links))


def main_component(graph: RoadGraph, allowed: ArrayLike | None = None) -> np.ndarray:
    """Whether each node is in the largest set of nodes that can all reach each other."""
    arcs = graph.by_arc(True if allowed is None else allowed, bool)
    arcs = arcs & ~graph.closed[graph.tails] & ~graph.closed[graph.heads]
    ends, size = (graph.tails[arcs], graph.heads[arcs]), len(graph.node_ids)
    matrix = scipy.sparse.csr_array((np.ones(len(ends[0])), ends), shape=(size, size))
    labels = scipy.sparse.csgraph.connected_components(matrix, connection="strong")[1]
    return (labels == np.bincount(labels[~graph.closed], minlength=1).argmax()) & ~graph.closed


def _degrees(
    lon: ArrayLike, lat: ArrayLike, chosen: np.ndarray, ids: np.ndarray, kind: str
) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.asarray(lon, np.float64)[chosen], np.asarray(lat, np.float64)[chosen]
    if (wrong := ~((np.abs(x) <= 180) & (np.abs(y) <= 90))).any():
        at = int(wrong.argmax())
        message = f"{kind} {ids[at]} is at ({x[at]:g}, {y[at]:g}), not a longitude and a latitude"
        raise InputError(message, fix="Give coordinates in degrees (WGS84), the longitude as x.")
    return x, y


def _nearest(
    lon: np.ndarray, lat: np.ndarray, x: np.ndarray, y: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a zone and a node, each zone's nearest node first."""
    if not len(lon):
        return np.empty(0, np.intp), np.empty(0, np.intp)
    if not len(x):
        fix = "Let connectors join more kinds of link."
        raise InputError("no node of the main network is eligible for a connector", fix=fix)
    middle, count = float(np.median(lat)), min(count, len(x))
    found = scipy.spatial.KDTree(project_miles(x, y, middle)).query(
        project_miles(lon, lat, middle), count
    )[1]
    return np.arange(len(lon)).repeat(count), found.ravel()


def _new_ids(taken: np.ndarray, count: int, word: str) -> np.ndarray:
    """Ids of the same type as those that are taken, and unlike them."""
    if len(taken) and taken.dtype.kind not in "iuf":
        while pd.Index(taken).astype(str).str.startswith(f"{word}_").any():
            word += "_new"
        return np.array([f"{word}_{number + 1}" for number in range(count)], object)
    start = int(taken.max(initial=0)) + 1
    if start + count >= (2**53 if taken.dtype.kind == "f" else 2**63):
        return np.setdiff1d(np.arange(1, len(taken) + count + 1), taken)[:count].astype(taken.dtype)
    return start + np.arange(count)
