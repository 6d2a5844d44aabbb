"""Terminal output, HTML, plots and TikZ."""
