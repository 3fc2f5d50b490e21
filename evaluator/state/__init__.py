"""The tables and matrices of a run, and the scopes through which expressions read them."""
