"""Inputs estimated from records, each with a measure of how far to trust it."""
