"""Every check, on every kind of problem, under every guard. No row of this table may come out as "holds"."""

import copy
import dataclasses
import gc
import importlib
import sys
import textwrap
import time
import types

import pytest

import advgame
from advgame import (
    AdvgameError,
    Algorithm,
    Instance,
    IntervalScheduling,
    LimitReached,
    OnlineProblem,
    Problem,
)

# Each guard is met by the problem's function ``twist``, or by the code around it.
PROBLEMS = """
from advgame import Adversary, OnlineProblem, Problem
{top}

def twist():
    {twist}

class Conflict(Problem):
    def __init__(self):
        {constructor}
    def requests(self):
        return [0, 1]
    def conflict(self, a, b):
        return twist() == 7

class Online(OnlineProblem):
    goal = "max"
    def __init__(self):
        {constructor}
    def requests(self):
        return [0, 1]
    def moves(self, state, request):
        yield True, state, 1 + (twist() == 7)

class Sender(Adversary):
    def __init__(self, kind):
        self.kind = kind
        self.problem = globals()[kind]()
    def attack(self):
        return [0, 1]
"""
GUARDS = {
    "nothing": ({}, None),
    "a loop": ({"twist": "while True: pass"}, "time limit|did not return"),
    "a global": ({"top": "CALLS = []", "twist": "CALLS.append(0)"}, "changes CALLS"),
    "chance": ({"top": "import random", "twist": "return random.random()"}, "randomness"),
    "a drawn constructor": ({"constructor": "import random; self._x = random.random()"}, "is made with"),
    "a patch": ({"twist": "import settings; return settings.VALUE"}, "patched"),
}
CLAIM = "ALG <= OPT"
CHECKS = {
    "verify": lambda on, **limit: advgame.verify("greedy", on, CLAIM, max_requests=2, workers=1, **limit),
    "worst": lambda on, **limit: advgame.worst_case("greedy", on, max_requests=2, workers=1, **limit),
    "solve": lambda on, **limit: advgame.solve(on, CLAIM, max_requests=2, workers=1, **limit),
    "best": lambda on, **limit: advgame.best_constant(on, ratio=True, max_requests=2, workers=1, **limit),
    "frontier": lambda on, **limit: advgame.frontier(Instance(on, None, [0, 1]), **limit),
    "forces": lambda on, **limit: advgame.forces(
        sys.modules["own"].Sender(type(on).__name__), CLAIM, **limit
    ),
    "measure": lambda on, **limit: advgame.check_measure("eta", on, **limit).monotone,
    "check-opt": advgame.check_opt,
    "certify": lambda on, **limit: advgame.certify_opt(on, [0, 1], **limit),
}
IN_THE_CALLERS_PROCESS = ("measure", "check-opt", "certify")  # They see a patch as it is, and need conflicts.


def cases():
    for check in CHECKS:
        for kind in ["Conflict"] if check in IN_THE_CALLERS_PROCESS else ["Conflict", "Online"]:
            for guard in GUARDS:
                if guard != "a patch" or check not in IN_THE_CALLERS_PROCESS:
                    is_slow = guard in ("a loop", "nothing") or check not in ("verify", "forces", "solve")
                    yield pytest.param(check, kind, guard, marks=[pytest.mark.slow] * is_slow)


@pytest.fixture
def module_of(tmp_path, monkeypatch):
    def write(name, text):
        (tmp_path / f"{name}.py").write_text(textwrap.dedent(text))
        importlib.invalidate_caches()
        monkeypatch.setitem(sys.modules, name, None)
        del sys.modules[name]
        return importlib.import_module(name)

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    return write


@pytest.mark.parametrize(("check", "kind", "guard"), list(cases()))
def test_every_check_has_every_guard(module_of, check, kind, guard):
    parts, cause = GUARDS[guard]
    module_of("settings", "VALUE = 0").VALUE = 7
    own = module_of("own", PROBLEMS.format(**{"top": "", "twist": "pass", "constructor": "pass", **parts}))
    limit = {"timeout": 2} if guard == "a loop" else {}

    def answer():
        result = CHECKS[check](getattr(own, kind)(), **limit)
        if getattr(result, "status", "") == "unknown":
            raise LimitReached(result.reason)
        return result

    if cause is None:
        assert answer()
    else:
        with pytest.raises(LimitReached, match=cause):
            answer()


PLAYER = """
import random
from advgame import Algorithm
{top}
class Mine(Algorithm):
    def __init__(self, seed=None):
        {constructor}
    def decide(self, request):
        return self.fits(request)
"""


@pytest.mark.parametrize(
    ("top", "constructor", "status"),
    [
        ("", "self.day = random.choice([1, 4])", "unknown"),
        ("", "self.day = random.Random(seed).random()", "unknown"),
        ("import numpy", "self.day = int(numpy.random.randint(4))", "unknown"),
        ("import numpy", "self.day = int(numpy.random.default_rng().integers(4))", "unknown"),
        ("import numpy", "self.seed = seed; self.day = int(numpy.random.randint(4))", "unknown"),
        ("import numpy", "numpy.random.seed(1); self.day = int(numpy.random.randint(4))", "holds"),
        ("import logging", "logging.getLogger().warning('made')", "holds"),
        ("DAY = random.choice([1, 4])", "self.day = DAY", "unknown"),
        ("import time; random.seed(time.time()); DAY = random.random()", "pass", "unknown"),
        ("random.seed(1); DAY = random.choice([1, 4])", "self.day = DAY", "holds"),
        ("", "self.day = random.Random(3).random()", "holds"),
    ],
)
def test_chance_has_no_say_in_the_making_of_a_player(tmp_path, top, constructor, status):
    (tmp_path / "mine.py").write_text(PLAYER.format(top=top, constructor=constructor))
    verdict = advgame.verify(str(tmp_path / "mine.py"), IntervalScheduling(1), CLAIM, workers=1)
    assert verdict.status == status
    assert ("is made with randomness" in verdict.reason) == (status == "unknown")


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "verify slow.py --on path:2 --claim ALG>=0",
        "verify greedy --on slow.py:Any --claim ALG>=0",
        "prove slow.py --claim ALG>=0 --save found.json",
        "forces slow.py --claim ALG>=0",
        "solve --on path:2 --claim ALG>=0 --error slow.py:any",
        "frontier --on path:2 --algorithm slow.py",
    ],
)
def test_an_import_is_on_the_clock(cli, tmp_path, command):
    (tmp_path / "slow.py").write_text("import time\ntime.sleep(1000)\n")
    done = cli(*command.split(), "--timeout", "1")
    assert done.returncode == 3
    assert "slow.py, line 2" in done.stdout + done.stderr


class Coprime(Problem):
    extra = ()

    def __init__(self, numbers):
        self.numbers = numbers

    def requests(self):
        return [*self.numbers, *self.extra]

    def conflict(self, a, b):
        return any(a % d == b % d == 0 for d in range(2, 7))


@pytest.mark.parametrize(
    "change",
    [
        lambda problem: setattr(problem, "numbers", [2, 3, 6]),
        lambda problem: problem.numbers.append(6),
        lambda problem: setattr(type(problem), "extra", (6,)),
    ],
)
def test_a_problem_is_taken_as_it_is_now(change):
    problem = type("Own", (Coprime,), {})([2, 3])
    assert advgame.verify("greedy", problem, "ALG >= OPT", workers=1)
    assert problem.m == 2

    change(problem)
    assert (problem.m, problem.opt([2, 3, 6])) == (3, 2)
    assert advgame.play("greedy", Instance(problem, None, [6, 2, 3])).alg == 1
    assert advgame.verify("greedy", problem, "ALG >= OPT", workers=1).status == "refuted"


class Makespan(OnlineProblem):
    def __init__(self, machines=2, cost=max):
        self.initial = (0,) * machines


def test_a_deep_copy_is_a_copy():
    for problem in (Coprime([2, 3]), Makespan(), IntervalScheduling(3)):
        twin = copy.deepcopy(problem)
        assert str(twin) == str(problem)
        twin.note = [1]
        assert not hasattr(problem, "note")


def test_the_name_of_a_problem_tells_it_from_others():
    changed = Makespan()
    changed.initial = (0, 5)
    problems = [Makespan(), Makespan(3), changed, Makespan(cost=lambda x: x), Makespan(cost=lambda x: -x)]
    problems += [Coprime(list(range(2, 99))), Coprime(list(range(3, 100)))]
    assert len(set(map(str, problems))) == len(problems)
    assert str(Coprime([2, 3])) == "Coprime(numbers=[2, 3])"
    assert str(problems[1]).startswith("Makespan(machines=3, ")


class Day(OnlineProblem):
    """Its error is never 0, and its OPT always is."""

    def requests(self):
        return ["day"]

    def moves(self, state, request):
        return [(True, state, 0), (False, state, 1)]

    def error(self, prediction, requests):
        return 1


@pytest.mark.parametrize(
    "check",
    [
        lambda: advgame.verify("greedy", Day(), "ALG < 0", prediction="perfect", max_requests=3),
        lambda: advgame.verify("greedy", Day(), "ALG / OPT < 0", max_requests=3),
        lambda: advgame.verify("greedy", Day(), "ALG / OPT <= 1"),
        lambda: advgame.verify("greedy", IntervalScheduling(2), "gamma < 0", max_requests=0),
        lambda: advgame.solve(Day(), "ALG / OPT < 0", max_requests=3),
        lambda: advgame.solve(IntervalScheduling(2), "gamma < 0", max_requests=0),
        lambda: advgame.forces(Instance(Day(), None, ["day"]), "ALG / OPT < 0"),
    ],
)
def test_holds_needs_a_judged_game(check):
    verdict = check()
    assert (verdict.status, verdict.scope) == ("unknown", "nothing")
    assert verdict.reason.startswith("no game was judged: ")


def test_a_game_that_beats_opt_is_an_error_of_the_problem():
    class Rising(Day):
        day = 0

        def moves(self, state, request):
            self.day += 1
            yield True, state, self.day

    with pytest.raises(AdvgameError, match="better than OPT"):
        advgame.play("greedy", Instance(Rising(), None, ["day"] * 3))


def test_a_players_own_state_counts_beside_its_state_key():
    class Streak(Algorithm):
        def start(self):
            self.state = 0

        def decide(self, request):
            self.state = (self.state + 1) % 700
            return self.state != 0

        def state_key(self):
            return None

    assert len(advgame.verify(Streak(), Day(), "ALG <= 0").counterexample.cycle) == 700


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 12), reason="None has a fixed hash")
def test_none_in_a_set_counts_like_a_string():
    class Pairs(Algorithm):
        def decide(self, request):
            return len(set([(None, request)])) == 1 and self.fits(request)  # noqa: C405

    [assumption] = advgame.verify(Pairs(), IntervalScheduling(1), CLAIM).assumptions
    assert "order of a set" in assumption


def test_a_prediction_that_is_read_late_is_not_taken_for_unread():
    class Late(Algorithm):
        def start(self):
            self.day = 0

        def decide(self, request):
            self.day = min(self.day + 1, 31)
            return self.day != 30 or self.prediction != 2

    class Predicted(Day):
        def predictions(self):
            return range(3)

    assert advgame.verify(Late(), Predicted(), "ALG <= 0").counterexample.prediction == 2


class Stopping(advgame.Adversary):
    problem = IntervalScheduling(4)

    def __init__(self, shuffled=False):
        self.shuffled = shuffled

    def attack(self):
        yield (0, 4)
        if self.coins.flip():
            yield from self.coins.shuffle([(0, 2), (2, 4)]) if self.shuffled else [(0, 2), (2, 4)]


@pytest.mark.slow
def test_a_frontier_covers_all_outcomes_of_the_coins_or_refuses():
    assert {str(advgame.frontier(Stopping(), seed=seed).ratio) for seed in range(3)} == {"2/3"}
    with pytest.raises(AdvgameError, match="the coins of Stopping"):
        advgame.frontier(Stopping(shuffled=True))


def test_a_scenario_keeps_the_assumptions_of_a_worst_case(tmp_path):
    (tmp_path / "own.py").write_text(
        PLAYER.format(top="", constructor="pass") + "    def state_key(self): return 0"
    )
    (tmp_path / "s.toml").write_text('[[worst]]\nalgorithm = "own.py"\non = "ski-rental:1"\nratio = 1')
    [check] = advgame.run_scenario(tmp_path / "s.toml").checks
    assert "state_key()" in check.verdict.assumptions[0]


def test_the_order_of_a_set_in_a_constructor_is_an_assumption():
    class Picks(Algorithm):
        def __init__(self):
            self.eager = next(iter({"yes", "no"})) == "yes"

        def decide(self, request):
            return self.eager and self.fits(request)

    [assumption] = advgame.verify(Picks(), IntervalScheduling(1), CLAIM, workers=1).assumptions
    assert "constructors" in assumption


@dataclasses.dataclass(frozen=True)
class Job:
    name: int
    hidden: object = dataclasses.field(compare=False)


@pytest.mark.parametrize("base", [Day, Problem])
def test_equal_requests_that_differ_are_refused(base):
    problem = type("Jobs", (base,), {"requests": lambda self: [Job(1, 2), Job(1, 9)]})()
    with pytest.raises(AdvgameError, match="are equal in Python"):
        advgame.verify("greedy", problem, CLAIM)


def test_a_state_that_holds_its_history_is_refused_quickly():
    class Remembering(Day):
        def moves(self, state, request):
            yield True, Job(0, state), 1

    with pytest.raises(LimitReached, match="a chain of Job objects"):
        Remembering().opt(["day"] * 400)


def test_linked_objects_are_named_once():
    towns = [types.new_class("Town")() for _ in range(40)]
    for town in towns:
        town.neighbours = list(towns)
    assert str(Coprime(towns)).startswith("Coprime(numbers=<list ")


def test_a_clock_that_the_garbage_collector_reads_is_not_the_players():
    def timed(phase, info):
        time.perf_counter()

    thresholds = gc.get_threshold()
    gc.callbacks.append(timed)
    gc.set_threshold(10)
    try:
        verdict = advgame.forces("wall:k=1,on=independent-set", "ALG <= 1")
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.remove(timed)
    assert verdict.status == "holds"
