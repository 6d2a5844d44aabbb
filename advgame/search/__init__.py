"""What the searches of every kind share: the run of a check, and the tools for solving."""
