"""Records of checks, and the replay of everything that advgame saves."""
