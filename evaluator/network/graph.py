"""A road network's shape: its nodes, arcs and zones, without costs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, DTypeLike

from evaluator.errors import InputError, listing
from evaluator.network.hierarchy import Hierarchy, build_hierarchy

if TYPE_CHECKING:
    from evaluator.formats.gmns import Gmns
    from evaluator.formats.tntp import TntpNetwork


class LinkError(InputError):
    """A fault in one link. `link` is its row, from 0, by which a caller can add file and line."""

    def __init__(self, message: str, link: int = 0, *, fix: str | None = None) -> None:
        super().__init__(message, fix=fix)
        self.link = link


@dataclass(eq=False)
class RoadGraph:
    """Nodes and zones, joined by arcs: an arc is one direction of a link.

    The first `link_count` arcs are the links, in order. The reverse arcs of undirected links
    follow. Nodes are held as rows of `node_ids`.
    """

    node_ids: np.ndarray
    tails: np.ndarray
    heads: np.ndarray
    arc_link: np.ndarray
    link_count: int
    zone_ids: np.ndarray
    zone_rows: np.ndarray
    closed: np.ndarray  # by node: a path may start or end here, but not pass through

    @classmethod
    def build(
        cls,
        node_ids: ArrayLike,
        from_nodes: ArrayLike,
        to_nodes: ArrayLike,
        zone_ids: ArrayLike,
        zone_nodes: ArrayLike,
        directed: ArrayLike | None = None,
        through_centroids: bool | ArrayLike = False,
    ) -> RoadGraph:
        """A graph from ids of any type. `through_centroids` is one flag, or one for each zone."""
        nodes, zones = _unique(node_ids, "node"), _unique(zone_ids, "zone")
        tails, heads = _link_ends(nodes, from_nodes), _link_ends(nodes, to_nodes)
        zone_rows = find_ids(nodes, zone_nodes, "node")
        if len(tails) != len(heads) or len(zones) != len(zone_rows):
            raise InputError("each link needs two nodes, and each zone one")
        links = np.arange(len(tails))
        one_way = np.asarray(True if directed is None else directed, bool)
        both = links[~np.broadcast_to(one_way, links.shape)]
        closed = np.zeros(len(nodes), bool)
        through = np.broadcast_to(np.asarray(through_centroids, bool), zone_rows.shape)
        closed[zone_rows[~through]] = True
        return cls(
            node_ids=nodes.to_numpy(),
            tails=np.concatenate([tails, heads[both]]),
            heads=np.concatenate([heads, tails[both]]),
            arc_link=np.concatenate([links, both]),
            link_count=len(links),
            zone_ids=zones.to_numpy(),
            zone_rows=zone_rows,
            closed=closed,
        )

    @classmethod
    def from_gmns(cls, gmns: Gmns, through_centroids: bool | ArrayLike = False) -> RoadGraph:
        """The graph of a GMNS network, with its centroids as zones."""
        links, zones = (gmns.from_nodes, gmns.to_nodes), (gmns.zone_ids, gmns.zone_nodes)
        return cls.build(gmns.node_ids, *links, *zones, gmns.directed, through_centroids)

    @classmethod
    def from_tntp(cls, network: TntpNetwork) -> RoadGraph:
        """The graph of a TNTP network, closed to through traffic below its first through node."""
        tails, heads = (network.links.column(end) for end in ("from_node_id", "to_node_id"))
        zones = network.zone_ids
        nodes = np.unique(np.concatenate([zones, tails, heads]))
        graph = cls.build(nodes, tails, heads, zones, zones)
        graph.closed = nodes < network.first_through_node
        return graph

    @property
    def arc_count(self) -> int:
        return len(self.arc_link)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The node order and shortcuts, which serve every set of costs."""
        return build_hierarchy(self.tails, self.heads, self.closed)

    def by_arc(self, values: ArrayLike, dtype: DTypeLike = np.float64) -> np.ndarray:
        """One value for each arc, from a number, an array by link or an array by arc."""
        array = np.asarray(values, dtype)
        if array.ndim == 0:
            return np.full(self.arc_count, array)
        if array.shape == (self.arc_count,):
            return array
        if array.shape == (self.link_count,):
            return array[self.arc_link]
        raise InputError(f"there are {array.size:,} values for {self.link_count:,} links")

    def by_link(self, volumes: np.ndarray) -> np.ndarray:
        """Volumes by arc, summed over the two directions of each undirected link."""
        return np.bincount(self.arc_link, volumes, self.link_count)

    def places(self, zones: ArrayLike | None, nodes: ArrayLike | None = None) -> Places:
        """The ends of paths: these nodes, or else these zones, or else all zones."""
        if nodes is not None:
            rows = find_ids(pd.Index(self.node_ids), nodes, "node")
            return Places(self.node_ids[rows], rows, "node")
        if zones is None:
            return Places(self.zone_ids, self.zone_rows, "zone")
        found = find_ids(pd.Index(self.zone_ids), zones, "zone")
        return Places(self.zone_ids[found], self.zone_rows[found], "zone")

    def link_error(self, arc: int, fault: str, fix: str) -> LinkError:
        """An error about an arc's link. `fault` follows the link's name."""
        tail, head = self.node_ids[self.tails[arc]], self.node_ids[self.heads[arc]]
        message = f"the link from node {tail} to node {head} {fault}"
        return LinkError(message, int(self.arc_link[arc]), fix=fix)

    def checked(
        self, values: ArrayLike, name: str, allowed: np.ndarray | None, signed: bool = False
    ) -> np.ndarray:
        """`values` by arc: finite where allowed, not negative unless `signed`, and elsewhere 0."""
        array = self.by_arc(values)
        if allowed is not None:
            array = np.where(allowed, array, 0.0)
        lowest = -np.finfo(np.float64).max if signed else 0.0
        if array.min(initial=0.0) >= lowest and array.max(initial=0.0) < np.inf:
            return array
        wrong = ~(np.isfinite(array) & (array >= lowest))
        arc, others = int(wrong.argmax()), len(np.unique(self.arc_link[wrong])) - 1
        value = "blank or not a number" if np.isnan(array[arc]) else f"{array[arc]:g}"
        fault = f"has a {name} that is {value}"
        fault += f"; {others:,} more links have such a fault" if others else ""
        fix = "Look for a blank, a negative number, or a speed or capacity of zero on this link."
        raise self.link_error(arc, fault, fix)


@dataclass(frozen=True, eq=False)
class Places:
    """The zones or nodes along one side of a matrix."""

    ids: np.ndarray
    rows: np.ndarray  # of their nodes
    kind: str


def find_ids(known: pd.Index, ids: ArrayLike, kind: str) -> np.ndarray:
    """The position in `known` of each id."""
    wanted = _index(ids)
    rows = known.get_indexer(wanted)
    if (rows < 0).any():
        fix = "Give each zone a centroid." if kind == "zone" else "Add it to the node table."
        raise InputError(f"the network has no {kind} {listing(wanted[rows < 0])}", fix=fix)
    return rows


def _index(ids: Any) -> pd.Index:
    # A list goes to pandas as it is: numpy would round integers that overflow int64.
    return pd.Index(ids if isinstance(ids, list | tuple) else np.asarray(ids))


def _unique(ids: ArrayLike, kind: str) -> pd.Index:
    index = _index(ids)
    if not index.is_unique:
        message = f"duplicate id: {kind} {listing(index[index.duplicated()].unique())}"
        raise InputError(message, fix=f"Give each {kind} its own id.")
    return index


def _link_ends(nodes: pd.Index, ids: ArrayLike) -> np.ndarray:
    named = _index(ids)
    rows = nodes.get_indexer(named)
    if (rows < 0).any():
        link = int((rows < 0).argmax())
        message = f"a link names node {named[link]}, which is not among the nodes"
        raise LinkError(message, link, fix="Add the node, or correct the link.")
    return rows
