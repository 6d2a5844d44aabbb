"""Checks that run a player's own code through all of its states."""
