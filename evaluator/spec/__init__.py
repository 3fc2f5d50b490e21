"""From YAML and CSV to a typed model in which every value knows its file, line and column."""
