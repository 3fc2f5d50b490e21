"""Logit models and their random draws."""
