"""Carries out a scenario, from the file to the report."""
