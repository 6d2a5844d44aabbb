"""Readers of users' files: traces, graphs and scenarios."""
