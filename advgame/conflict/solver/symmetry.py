"""The symmetries of a problem: predictions up to them, and those that keep a prediction and an input."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from typing import Any

import numpy

from ...errors import LimitReached
from ...game.problem import backend_of
from ...search.fewest_cases import Symmetry
from ...util.values import Request
from ..problems.disjoint_paths import DisjointPaths, is_star, terminals_of
from ..problems.graph import GraphProblem, Vertex, graph_of
from ..problems.independent_set import IndependentSet
from ..problems.intervals import IntervalScheduling
from ..problems.matching import is_complete
from ..problems.universe import Universe

MAX_OF_ONE_SIZE = 4_000_000
_MAX_VERTICES = 16  # Larger graphs are not searched for symmetries.
_MAX_AUTOMORPHISMS = 24
_BITS_PER_TABLE = 11


def symmetries(universe: Universe) -> list[list[int]]:
    """List some permutations of the requests that preserve the game. Missing one costs only time."""
    number_of = {request: number for number, request in enumerate(universe.requests)}
    normalize = universe.problem.normalize
    return [[number_of[normalize(image)] for image in images] for images in _images(universe)]


def _images(universe: Universe) -> Iterator[list[Request]]:
    """Yield, for each symmetry, what it makes of the requests."""
    problem = universe.problem
    requests = universe.requests
    if isinstance(problem, IntervalScheduling):
        if not backend_of(problem).is_ordered:  # The mirror image of a sorted input is not sorted.
            yield [(problem.m - end, problem.m - start) for start, end in requests]
    elif isinstance(problem, IndependentSet):
        for image in _automorphisms(problem):
            yield [image[vertex] for vertex in requests]
    elif isinstance(problem, GraphProblem):
        for image in _automorphisms(problem):
            yield [(image[a], image[b]) for a, b in requests]


def _automorphisms(problem: GraphProblem) -> list[dict[Vertex, Vertex]]:
    own = graph_of(problem)
    if is_star(problem) or is_complete(problem):
        # A rotation and a swap generate all permutations. The centre of a star is the vertex 0.
        ends = [vertex for vertex in own.vertices if vertex != 0 and own.around[vertex]]
        rotated = ends[1:] + ends[:1]
        swapped = ends[1:2] + ends[:1] + ends[2:]
        return [dict(zip(ends, image, strict=True)) for image in (rotated, swapped)]
    if len(own.vertices) > _MAX_VERTICES:
        return []

    import networkx

    graph: Any = networkx.Graph(problem.graph)
    terminals = terminals_of(problem) if isinstance(problem, DisjointPaths) else own.vertices
    for vertex in graph:
        graph.nodes[vertex]["terminal"] = vertex in terminals
    found = networkx.vf2pp_all_isomorphisms(graph, graph, node_label="terminal")
    return list(islice(found, _MAX_AUTOMORPHISMS))


def stabilizers(universe: Universe, prediction: int, shown: int) -> Iterator[Symmetry]:
    """Yield the symmetries that keep a prediction and an input, one for each way to move that input."""
    problem = universe.problem
    if backend_of(problem).is_ordered:
        return

    # A symmetry permutes the points and keeps the colour of each pair, also of a point with itself.
    # The points are the vertices if requests are pairs of those, and otherwise the requests themselves.
    pairs = isinstance(problem, IntervalScheduling | GraphProblem) and not isinstance(problem, IndependentSet)
    ends = {request: request if pairs else (request, request) for request in universe.requests}
    request_at = {frozenset(pair): request for request, pair in ends.items()}
    colours: dict[frozenset[Any], object] = dict.fromkeys(map(frozenset, _links(universe)), "link")
    for (pair, request), weight in zip(request_at.items(), universe.weights, strict=True):
        bit = universe.bit[request]
        colours[pair] = colours.get(pair), weight, bool(prediction & bit), bool(shown & bit)

    moving = dict.fromkeys(point for request in universe.members(shown) for point in ends[request])
    predicted = dict.fromkeys(point for request in universe.members(prediction) for point in ends[request])
    points = list(moving | predicted | dict.fromkeys(point for pair in colours for point in pair))
    colour = {(a, b): colours.get(frozenset((a, b))) for a, b in product(points, repeat=2)}
    around = {a: sorted(repr(colour[a, b]) for b in points) for a in points}

    def extensions(image: dict[Any, Any]) -> Iterator[dict[Any, Any]]:
        if len(image) == len(points):
            yield image
            return
        point = points[len(image)]
        for target in dict.fromkeys([point, *points]):
            if target in image.values() or around[target] != around[point]:
                continue
            longer = {**image, point: target}
            if all(colour[point, other] == colour[target, longer[other]] for other in longer):
                yield from islice(extensions(longer), None if len(longer) < len(moving) else 1)

    for image in extensions({}):
        yield Symmetry(
            image, {request: request_at[frozenset(map(image.get, ends[request]))] for request in ends}
        )


def _links(universe: Universe) -> Iterable[tuple[Any, Any]]:
    """The edges of the problem's graph, or else the conflicts."""
    problem = universe.problem
    if isinstance(problem, GraphProblem):
        return graph_of(problem).edges
    if isinstance(problem, IntervalScheduling):
        return [(start, start + 1) for start in range(problem.m)]
    clashes = zip(universe.requests, universe.clashes, strict=True)
    return [(request, other) for request, mask in clashes for other in universe.members(mask)]


def representatives(size: int, permutations: Sequence[Sequence[int]], largest: int) -> Iterator[list[int]]:
    """Yield, for 0, 1, ..., ``largest`` predicted requests, the least mask of each orbit."""
    masks = numpy.zeros(1, numpy.int64)
    for predicted in range(min(size, largest) + 1):
        if predicted > 0:
            masks = _with_one_more_bit(masks, size, predicted)
        yield _least_of_orbits(masks, permutations)


def _with_one_more_bit(masks: Any, size: int, predicted: int) -> Any:
    """Give each mask a new highest bit in every possible way. Sorted masks give sorted masks."""
    below = numpy.searchsorted(masks, 1 << numpy.arange(size))
    if below.sum() > MAX_OF_ONE_SIZE:
        raise LimitReached(f"there are too many predictions of {predicted} requests; limit them, or give one")
    return numpy.concatenate([masks[:end] | (1 << bit) for bit, end in enumerate(below)])


def _least_of_orbits(masks: Any, permutations: Sequence[Sequence[int]]) -> list[int]:
    images = [numpy.searchsorted(masks, _permuted(masks, permutation)) for permutation in permutations]

    # Each mask points at the least one that is known to be in its orbit, until nothing changes. A pointer
    # never leaves its orbit, so the least mask of each orbit points at itself and is kept.
    places = numpy.arange(len(masks))
    least = places
    while True:
        before = least
        for image in images:
            least = numpy.minimum(least, least[image])
        least = least[least]
        if (least == before).all():
            kept: list[int] = masks[least == places].tolist()
            return kept


def _permuted(masks: Any, permutation: Sequence[int]) -> Any:
    """Move the bits of all masks, with one table for each few bits."""
    permuted = numpy.zeros_like(masks)
    for first in range(0, len(permutation), _BITS_PER_TABLE):
        table = [0]
        for target in permutation[first : first + _BITS_PER_TABLE]:
            table += [moved | (1 << target) for moved in table]
        permuted |= numpy.array(table, numpy.int64)[(masks >> first) & (len(table) - 1)]
    return permuted
