"""The built-in online problems."""
