"""An engine for travel demand models written as CSV and YAML."""

__version__ = "0.1.0"
