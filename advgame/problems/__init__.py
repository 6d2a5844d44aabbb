"""Requests, conflicts, optimal solutions and error measures."""
