"""Conflict problems: requests are accepted as long as none conflict. Their searches rest on sets."""
