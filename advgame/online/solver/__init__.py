"""The best algorithms for online problems: deterministic ones by games, and randomized ones by flows."""
