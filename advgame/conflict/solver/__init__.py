"""Minimax, linear programs and certificates."""
