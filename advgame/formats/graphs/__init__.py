"""Graph files. ``graph_file.py`` hands each to the reader of its format, which fills a ``Listing``."""
