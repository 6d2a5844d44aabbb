"""Isolated child processes and the cluster."""
