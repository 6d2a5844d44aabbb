"""The best algorithms for general problems: deterministic ones by games, and randomized ones by flows."""
