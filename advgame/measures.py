"""Error measures. Each is a function ``(problem, prediction, requests)``."""

from .game.measures import (
    MEASURES,
    Measure,
    MeasureLike,
    apply_measure,
    as_measure,
    eta,
    false_negatives,
    false_positives,
    gamma,
    hamming,
    jaccard,
    measure_name,
    normalized_hamming,
    optimum_hamming,
)

__all__ = [
    "MEASURES",
    "Measure",
    "MeasureLike",
    "apply_measure",
    "as_measure",
    "eta",
    "false_negatives",
    "false_positives",
    "gamma",
    "hamming",
    "jaccard",
    "measure_name",
    "normalized_hamming",
    "optimum_hamming",
]
