"""Synthetic regions: zones, roads, transit and seed households, generated from a recipe."""

from evaluator.region.generator import MOST_ZONES, generate

__all__ = ["MOST_ZONES", "generate"]
