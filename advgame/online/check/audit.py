"""Plays games from scratch through the engine, and compares them with the machines.

No argument for "holds" rests on this. It is there to catch a broken assumption, such as state that is
hidden in a library, or a ``state_key()`` that leaves something out.
"""

from __future__ import annotations

import contextlib
import random
import re
from collections.abc import Iterator
from typing import Any

from ...errors import IllegalMove, PlayerError, diverged
from ...game import events
from ...game.coins import Coins, NotEnumerable, every_outcome
from ...game.engine import Match, seeded_coins
from ...game.instance import Instance
from ...game.problem import backend_of
from ...introspection.player_state import has_state_key
from ...util.values import action_key, spelled
from .machine import FAULT, Call, Machine
from .product import NumberedInput, OnlineSubject, Product

_LENGTHS = (*range(1, 21), 40, 40, 300)
_SHORT = 5  # requests; up to here expectations and OPT are computed from scratch too
_MAX_OUTCOMES = 100
_FIRST_STEPS = 500
_SAMPLED = 20  # requests; a game in the caller's own process is no longer


def _seeded_inputs(subject: OnlineSubject, longest: int | None) -> Iterator[tuple[NumberedInput, Instance]]:
    scope = subject.scope
    backend = backend_of(scope.problem)
    predictions = scope.predictions()
    listed = scope.arrivals()
    hints = len(backend.hints or [None])
    requests = range(len(scope.requests))

    chance = random.Random(0)
    for wanted in _LENGTHS:
        length = wanted if longest is None else min(wanted, longest)
        sent = chance.choices(requests, k=length) if backend.repeats else chance.sample(requests, length)
        arrivals = tuple(request * hints + chance.randrange(hints) for request in sent)
        given = NumberedInput(chance.randrange(len(predictions)), arrivals)
        yield given, given.instance(scope.problem, predictions, listed)


def _answers(subject: OnlineSubject, instance: Instance, coins: Coins) -> list[events.Answered] | None:
    """Play a game without scoring it. Return None after a fault."""
    seen: list[Any] = []
    match = Match(subject.algorithm, instance, observers=[seen.append])
    try:
        match.begin(coins, coins)
        while match.step():
            pass
    except (IllegalMove, PlayerError):
        return None
    return [event for event in seen if isinstance(event, events.Answered)]


def sample_games(subject: OnlineSubject, longest: int | None) -> list[object]:
    """Play the shortest inputs and some seeded games of the scope, and list the moves as plain data."""
    results = _first_steps(subject, longest, use_state_key=has_state_key(subject.algorithm))
    length = _SAMPLED if longest is None else min(longest, _SAMPLED)
    for seed, (_, instance) in enumerate(_seeded_inputs(subject, length)):
        coins, _ = seeded_coins(seed)
        answers = _answers(subject, instance, coins)
        if answers is None:
            results.append("fault")
            continue
        # An action that is an object may show its address, which differs between processes.
        results.append([(re.sub(r"0x\w+", "", spelled(each.action)), each.amount) for each in answers])
    return results


def audit_machines(product: Product, longest: int | None) -> None:
    """Raise ``Untrustworthy`` unless the machines agree with the engine on inputs up to this length."""
    machine = product.machine
    for seed, (given, instance) in enumerate(_seeded_inputs(product.subject, longest)):
        mix, alg, opt = product.scores(given.prediction, given.arrivals[:_SHORT])
        if mix == FAULT:
            continue  # with a perfect prediction, a fault on other inputs does not count

        coins, _ = seeded_coins(seed)
        if not _can_play(machine, given, _answers(product.subject, instance, coins)):
            raise diverged()

        if len(given.arrivals) <= _SHORT and seed < 2 * _SHORT:
            _check_expectation(product.subject, instance, alg)
            product.confirm_opt(given.arrivals, opt)

    if machine.player_states.use_state_key:
        by_key = _first_steps(product.subject, longest, use_state_key=True)
        if by_key != _first_steps(product.subject, longest, use_state_key=False):
            raise diverged()
    machine.player_states.monitor.check_all()


def _can_play(machine: Machine, given: NumberedInput, answers: list[events.Answered] | None) -> bool:
    """Whether some fall of the coins makes the machine give these answers. None stands for a fault."""
    states = {outcome.state for outcome in machine.outcomes(Call(given.prediction)) or ()}
    for step, arrival in enumerate(given.arrivals):
        after = set()
        for state in states:
            outcomes = machine.answers(state, arrival)
            if outcomes is None:
                return True
            for outcome in outcomes:
                if answers is None or action_key(outcome.action) == action_key(answers[step].action):
                    after.add(outcome.state)
        states = after
    return answers is not None and bool(states)


def _check_expectation(subject: OnlineSubject, instance: Instance, expected: object) -> None:
    with contextlib.suppress(NotEnumerable):
        games = list(every_outcome(lambda coins: _answers(subject, instance, coins), _MAX_OUTCOMES))
        total = sum(chance * answer.amount for chance, answers in games for answer in answers or ())
        if total != expected:
            raise diverged()


def _first_steps(subject: OnlineSubject, longest: int | None, *, use_state_key: bool) -> list[object]:
    """List the expected amounts on all the shortest inputs. No rare branch among them can hide."""
    machine = Machine(subject.algorithm, subject.scope, use_state_key=use_state_key)
    backend = backend_of(subject.scope.problem)
    requests = list(map(backend.request_of, machine.arrivals))

    amounts: list[object] = []
    predictions = range(min(len(machine.predictions), _FIRST_STEPS))
    waiting: list[tuple[int, tuple[object, ...]]] = [(machine.start(each), ()) for each in predictions]
    for mix, sent in waiting:  # the list grows as the loop goes on
        if len(amounts) > _FIRST_STEPS or len(sent) == longest:
            break
        for arrival, request in enumerate(requests):
            if backend.repeats or request not in sent:
                step = machine.step(mix, arrival)
                amounts.append("fault" if step.mix == FAULT else step.amount)
                waiting.append((step.mix, (*sent, request)))
    return amounts
