import os
import signal
import sys
import threading
from itertools import product

import pytest
import z3

from advgame.search.formula import FALSE, TRUE, Formula, NoAnswer, Session


def pigeons(holes):
    """One pigeon more than there are holes, in plain clauses, which takes a solver exponential time."""
    formula = Formula()
    sits = [[formula.boolean() for _ in range(holes)] for _ in range(holes + 1)]
    for index, pigeon in enumerate(sits):
        formula.imply(TRUE, *pigeon)
        for other in sits[:index]:
            for here, there in zip(pigeon, other, strict=True):
                formula.imply(here, formula.no(there))
    return formula


def test_a_formula_can_grow_between_questions():
    formula = Formula()
    number = formula.integer()
    session = Session(formula)

    formula.require(f"(< 2 {number} 4)")
    assert session.satisfiable()
    assert session.value(number) == 3

    formula.require(f"(> {number} 3)")
    assert not session.satisfiable()


@pytest.mark.parametrize("values", list(product([False, True], repeat=2)))
@pytest.mark.parametrize("constant", list(product([False, True], repeat=2)))
def test_connectives_follow_their_truth_tables(values, constant):
    formula = Formula()
    terms = []
    for value, is_constant in zip(values, constant, strict=True):
        term = TRUE if value else FALSE
        if not is_constant:
            variable = formula.boolean()
            formula.require(f"(= {variable} {term})")
            term = variable
        terms.append(term)

    expected = [
        (formula.all(terms), all(values)),
        (formula.any(terms), any(values)),
        (formula.differ(*terms), values[0] != values[1]),
        (formula.no(terms[0]), not values[0]),
        (formula.name(formula.at_most(1, terms)), sum(values) <= 1),
        (formula.name(formula.at_least(2, terms)), sum(values) >= 2),
    ]
    session = Session(formula)
    assert session.satisfiable()
    for term, value in expected:
        assert session.true(term) == value


@pytest.mark.parametrize("logic", [None, "QF_FD"])
@pytest.mark.parametrize("seconds", [0.001, 0.15])
def test_unknown_is_not_unsatisfiable(logic, seconds):
    with pytest.raises(NoAnswer, match=r"Z3 gave up \((canceled|timeout)\)"):
        Session(pigeons(14), logic).satisfiable(seconds)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize("logic", [None, "QF_FD"])
def test_ctrl_c_is_not_a_time_limit(monkeypatch, logic):
    check = z3.Solver.check
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))

    def interrupted_check(solver):
        timer.start()
        return check(solver)

    monkeypatch.setattr(z3.Solver, "check", interrupted_check)
    try:
        with pytest.raises(KeyboardInterrupt):
            Session(pigeons(14), logic).satisfiable(60)
    finally:
        timer.cancel()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_still_interrupts_a_read_after_z3_has_run():
    Session(pigeons(2)).satisfiable()
    reading, writing = os.pipe()
    ctrl_c = threading.Timer(0.1, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    rescue = threading.Timer(5, os.write, (writing, b"x"))
    ctrl_c.start()
    rescue.start()
    with pytest.raises(KeyboardInterrupt):
        os.read(reading, 1)
    was_rescued = not rescue.is_alive() or rescue.finished.wait(0.1)
    rescue.cancel()
    os.close(reading)
    os.close(writing)
    assert not was_rescued
