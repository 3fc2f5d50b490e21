"""Road and transit networks: shortest paths, equilibrium and optimal strategies."""
