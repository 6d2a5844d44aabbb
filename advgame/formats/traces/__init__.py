"""Logs of jobs, read as intervals.

``trace.py`` identifies a file's format and hands it to ``swf.py`` or ``delimited.py``. A table then passes
through ``columns.py`` (which column is which), ``rows.py`` (which rows are jobs), and ``days.py`` and
``times.py`` (what their cells mean). Last, ``jobs.py`` puts the files on one clock.
"""
