"""Whether a given algorithm meets a claim on a conflict problem."""
