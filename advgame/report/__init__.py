"""``view`` gives the blocks that show a result, and a terminal, a page or a figure sets them."""

from . import checks, experiments, games, ranges

__all__ = ["checks", "experiments", "games", "ranges"]  # These have the cases of ``view``.
