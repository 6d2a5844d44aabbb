"""Lower bounds against randomized algorithms and for every number of copies, each as a whole process.

With ``--chordal`` it checks TrustGreedy for chordal graphs on all connected ones with seven vertices instead.
"""

import json
import resource
import subprocess
import sys
import time
from collections import Counter
from fractions import Fraction

from _timing import row

from advgame import Adversary, IndependentSet, IntervalScheduling, OnlineProblem, verify


class Halving(Adversary):
    """The dyadic sequence, which ends after each level with the probability 1/2."""

    problem = IntervalScheduling(1024)

    def attack(self):
        for level in range(11):
            if level and self.coins.flip():
                return
            length = 1024 >> level
            yield from ((start, start + length) for start in range(0, 1024, length))


class Season(Adversary):
    """A season that may end on each of its first three days, and otherwise has twelve."""

    problem = OnlineProblem.named("ski-rental", 4)

    def attack(self):
        days = next((day for day in (1, 2, 3) if self.coins.flip(Fraction(1, 4))), 12)
        return ["day"] * days


class RandomPages(Adversary):
    """A miss, and then eleven changes to a random other page."""

    problem = OnlineProblem.named("paging", 2, pages=3)

    def attack(self):
        pages = [2]
        for _ in range(11):
            pages.append(self.coins.choice({0, 1, 2} - {pages[-1]}))
        return pages


class Triangular(Adversary):
    """Each arriving vertex has the neighbours of the one before, but for a random one."""

    problem = OnlineProblem.named("bipartite", 6)

    def attack(self):
        order = self.coins.shuffle(range(6))
        return [frozenset(order[gone:]) for gone in range(6)]


# Each claim is tight.
ROWS = [
    ("dyadic, m = 1024", f"{__file__}:Halving", "ALG <= OPT / 6", "--randomized"),
    ("ski rental, b = 4", f"{__file__}:Season", "ALG >= 256/175 * OPT", "--randomized"),
    ("paging, k = 2, 12 requests", f"{__file__}:RandomPages", "ALG >= 13/2", "--randomized"),
    ("triangular matching, n = 6", f"{__file__}:Triangular", "ALG <= 2921/720", "--randomized"),
    ("spider, 20 legs, cycle 21", "spider:legs=20,cycle=21", "ALG <= OPT - 799/420 * eta", "--randomized"),
    ("star8, every p", "star8", "ALG <= (1 - 2*gamma) * OPT", "--copies=any"),
]


def measure(adversary: str, claim: str, option: str) -> tuple[float, float, dict]:
    """The wall-clock seconds, the CPU seconds with those of the workers, and the verdict."""
    command = [sys.executable, "-m", "advgame", "forces", adversary, "--claim", claim, option, "--json"]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    began = time.perf_counter()
    printed = subprocess.check_output(command)
    seconds = time.perf_counter() - began
    return seconds, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, json.loads(printed)


def chordal() -> None:
    import networkx

    graphs = [graph for graph in networkx.graph_atlas_g() if len(graph) == 7 and networkx.is_connected(graph)]
    problems = map(IndependentSet, filter(networkx.is_chordal, graphs))
    statuses = Counter(verify("chordal-trust-greedy", each, "ALG >= OPT - eta").status for each in problems)
    row("connected chordal graphs with 7 vertices", str(dict(statuses)))


def main() -> None:
    for name, *question in ROWS:
        seconds, cpu, verdict = min((measure(*question) for _ in range(3)), key=lambda run: run[0])
        scores = verdict["expected"]
        found = "" if scores is None else ", E[ALG] {alg}, E[OPT] {opt}".format_map(scores)
        row(f"{name}: {verdict['status']}{found}", f"{seconds:.1f} s, {cpu:.1f} CPU s")


if __name__ == "__main__":
    chordal() if "--chordal" in sys.argv else main()
