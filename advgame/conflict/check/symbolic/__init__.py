"""Checks that give a player's model to Z3."""
