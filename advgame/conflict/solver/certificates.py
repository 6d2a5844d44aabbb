"""Certificates: an adversary's case tree as plain data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from ...claims.claim import Claim
from ...game.kinds import problem_from_data
from ...game.problem import Input, backend_of
from ...util.documents import Format, plain, reading
from ...util.numbers import Number, exact
from ...util.values import Request, label_to_data, labels_from_data, labels_to_data, value_from_data
from ..game import decision_from_data, decision_to_data
from ..problems.position import Accept
from ..problems.problem import Problem

FORMAT = Format("advgame-certificate", version=2)


class Scores(NamedTuple):
    alg: Number
    opt: Number
    eta: Number

    def __str__(self) -> str:
        return f"{self.alg}, {self.opt}, {self.eta}"


@attrs.frozen
class StrategyNode:
    """A request with the next node for each decision, where None rejects; or a leaf with its scores."""

    request: Request = None
    branches: Mapping[Accept | None, int] = attrs.Factory(dict)
    scores: Scores | None = None


@attrs.frozen
class StrategyCertificate:
    """A proof that no deterministic algorithm can guarantee the claim. Play begins at the first node."""

    problem: Problem
    prediction: tuple[Request, ...]
    claim: str
    error: str
    nodes: Sequence[StrategyNode]

    def requests(self) -> list[Request]:
        """List the request of each node that has one."""
        return [node.request for node in self.nodes if node.branches]


def certificate_to_data(certificate: StrategyCertificate) -> dict[str, Any]:
    used = Input(certificate.prediction, certificate.requests())
    return {
        "claim": certificate.claim,
        "error": certificate.error,
        "problem": backend_of(certificate.problem).problem_to_data([used]),
        "prediction": labels_to_data(certificate.prediction),
        "nodes": [_node_to_data(node) for node in certificate.nodes],
    }


def _node_to_data(node: StrategyNode) -> dict[str, Any]:
    if node.scores is not None:
        return {name: plain(score) for name, score in node.scores._asdict().items()}
    branches = [{**decision_to_data(answer), "next": target} for answer, target in node.branches.items()]
    return {"request": label_to_data(node.request), "branches": branches}


def certificate_from_data(data: Mapping[str, Any], place: str) -> StrategyCertificate:
    """Read a certificate. Only its form is checked here; ``check_certificate`` says whether it is true."""
    with reading(place):
        problem = problem_from_data(data["problem"])
        prediction = tuple(backend_of(problem).checked_set(labels_from_data(data["prediction"])))
        claim = str(data["claim"])
        error = str(data["error"])
        listed = list(data["nodes"])
        Claim(claim).check_fits(problem)
        if not listed:
            raise ValueError("it has no nodes")

    nodes = []
    for number, node in enumerate(listed):
        with reading(f"{place}, node {number},"):
            nodes.append(_node_from_data(node, problem, len(listed)))
    return StrategyCertificate(problem, prediction, claim, error, nodes)


def _node_from_data(data: Mapping[str, Any], problem: Problem, count: int) -> StrategyNode:
    if data.keys() == set(Scores._fields):
        return StrategyNode(scores=Scores(*(exact(data[name], name) for name in Scores._fields)))
    if data.keys() != {"request", "branches"} or not data["branches"]:
        raise ValueError("a node has either a request and branches, or alg, opt and eta")

    branches: dict[Accept | None, int] = {}
    for branch in data["branches"]:
        answer = _answer_from_data(branch, problem)
        target = branch["next"]
        if type(target) is not int or not 0 <= target < count:
            raise ValueError(f"there is no node {target!r}")
        if answer in branches:
            raise ValueError(f"the decision of {branch} has two branches")
        branches[answer] = target
    return StrategyNode(problem.normalize(value_from_data(data["request"])), branches)


def _answer_from_data(branch: Mapping[str, Any], problem: Problem) -> Accept | None:
    """Read a decision into the one form that equal decisions share."""
    decision = decision_from_data(branch, other_keys={"next"})
    if isinstance(decision, Accept):
        return Accept(route=decision.route, revoke=tuple(backend_of(problem).checked_set(decision.revoke)))
    return Accept(revoke=()) if decision else None
