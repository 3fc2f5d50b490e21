"""Aggregate demand: proportional fitting and the gravity model."""
