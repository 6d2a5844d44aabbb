"""Tournaments, sweeps and the result store."""
