"""Checks of online problems, on inputs up to a length and on inputs of any length."""
