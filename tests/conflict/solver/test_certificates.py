import json

import networkx
import pytest

from advgame import Discrepancy, DisjointPaths, IntervalScheduling, replay, solve
from advgame.conflict.problems.backend import ConflictBackend
from advgame.conflict.problems.position import ConflictPosition


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    path = tmp_path_factory.mktemp("solved") / "proof.json"
    solve(IntervalScheduling(2), "ALG >= OPT - 0.99*eta", workers=1).adversary.save(path)
    return path


def test_the_checker_asks_neither_the_engines_rules_nor_the_fast_opt(certificate, monkeypatch):
    for name in ("acceptances", "legal_actions", "apply"):
        monkeypatch.setattr(ConflictPosition, name, None)
    monkeypatch.setattr(ConflictBackend, "opt", None)
    assert replay(certificate).status == "refuted"


@pytest.mark.parametrize(
    "problem",
    [
        DisjointPaths(networkx.cycle_graph(3), revocable=True),
        DisjointPaths(networkx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)])),
    ],
    ids=["revocation", "tail"],
)
def test_a_certificate_with_routes_is_saved_and_replayed(problem, tmp_path):
    solved = solve(problem, "n < 3", workers=1)
    solved.adversary.save(tmp_path / "proof.json")
    assert "via" in solved.tree
    assert replay(tmp_path / "proof.json").tree == solved.tree


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda data: data["nodes"][0]["branches"].pop(), "node 0.*'reject'.*has no branch"),
        (lambda data: data["nodes"][0]["branches"].pop(0), "node 0.*'accept'.*has no branch"),
        (lambda data: data["nodes"][-1].update(eta=0), "node 4.*it states"),
        (lambda data: data["nodes"][1].update(request=[0, 2]), "node 1.*repeated"),
        (lambda data: data["nodes"][1]["branches"].append({"accept": True, "next": 3}), "node 1.*illegal"),
        (lambda data: data.update(claim="ALG >= OPT - eta"), "node 3.*is true there"),
        (lambda data: data.update(prediction=[]), "node 3"),
        (lambda data: data["problem"].update(revocable=True), "node 1.*revoking"),
    ],
)
def test_a_tampered_certificate_is_refused_at_its_node(certificate, tmp_path, tamper, message):
    data = json.loads(certificate.read_text())
    tamper(data)
    (tmp_path / "proof.json").write_text(json.dumps(data))
    with pytest.raises(Discrepancy, match=message):
        replay(tmp_path / "proof.json")
