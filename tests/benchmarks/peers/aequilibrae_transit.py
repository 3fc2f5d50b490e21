"""Run AequilibraE's hyperpaths on a saved graph: python aequilibrae_transit.py CASE RESULT."""

import sys
import time

import numpy as np
import pandas as pd
from aequilibrae.paths.public_transport import HyperpathGenerating

case = np.load(sys.argv[1])
edges = pd.DataFrame({name: case[name] for name in ("tail", "head", "trav_time", "freq")})
origins, destinations, trips = case["origins"], case["destinations"], case["trips"]
nodes = {"o_vert_ids": origins, "d_vert_ids": destinations}
nodes["nodes_to_indices"] = np.arange(destinations.max() + 1)
row, column = np.nonzero(trips)

paths = HyperpathGenerating(edges, **nodes)
start = time.process_time()
paths.assign(origins[row], destinations[column], trips[row, column], threads=1)
seconds = time.process_time() - start
np.savez(sys.argv[2], seconds=seconds, volume=paths._edges["volume"].to_numpy())
