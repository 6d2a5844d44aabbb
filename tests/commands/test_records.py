"""A verdict to cite: it is saved, run again and exported."""

import json
import shlex
from fractions import Fraction
from pathlib import Path

import networkx
import pytest
from advgame.algorithms import RobustTrust
from support.command_line import run

import advgame
from advgame import AdvgameError, IndependentSet, IntervalScheduling, forces, record, replay, verify

SAMPLE = Path(__file__).parents[1] / "samples" / "verdict-v1.json"
CLAIM = "2*ALG >= OPT"

MINE = """import advgame
class Mine(advgame.Algorithm):
    def decide(self, request):
        import helper
        return self.fits(request) and helper.wanted(request)
"""
HELPER = "def wanted(request):\n    return {}\n"
TELLTALE = "import pathlib\npathlib.Path('loaded').touch()\n"
OWN = """import advgame
class Row(advgame.Problem):
    def requests(self):
        return range(3)
    def conflict(self, a, b):
        return abs(a - b) == {}
def missed(problem, prediction, requests):
    return len(set(requests) - set(prediction))
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_player(folder, wanted="True", text=MINE):
    Path(folder).mkdir()
    Path(folder, "mine.py").write_text(text)
    Path(folder, "helper.py").write_text(HELPER.format(wanted))
    return f"{folder}/mine.py"


def edited_sample(**changes):
    data = json.loads(SAMPLE.read_text(encoding="utf-8")) | changes
    Path("edited.json").write_text(json.dumps(data))
    return "edited.json"


@pytest.fixture(scope="module")
def own_record(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    record(verify, write_player(folder / "then"), IntervalScheduling(2), CLAIM).save(folder / "record.json")
    return folder / "record.json"


@pytest.mark.parametrize(
    ("line", "format", "status"),
    [
        ("verify greedy --on path:2 --claim 'ALG >= OPT'", "counterexample", None),
        ("verify greedy --on path:3 --claim 'ALG >= OPT' --among (0,1),(1,3)", "verdict", "holds"),
        ("verify trust-greedy --on path --intervals 2 --claim 'ALG >= OPT - eta'", "verdict", "holds"),
        ("prove trust-greedy --claim 'ALG >= OPT - eta'", "proof", "holds"),
        ("prove trust --claim 'ALG >= OPT - eta'", "counterexample", None),
        ("forces phases:p=1 --claim 'ALG <= OPT - eta' --timeout inf", "verdict", "holds"),
        ("forces phases:p=1 --claim 'ALG <= 0'", "verdict", "refuted"),
        ("solve --on path:2 --claim 'ALG >= OPT - 0.99*eta'", "certificate", "refuted"),
        ("solve --on star:3 --claim 'ALG >= OPT - eta' --prediction (1,2)", "verdict", "holds"),
        ("solve --on path:1 --best-constant", "verdict", "holds"),
    ],
)
def test_every_verdict_is_saved_replayed_and_exported(line, format, status):
    run(*shlex.split(line), "--save", "saved.json")
    assert json.loads(Path("saved.json").read_text())["format"] == f"advgame-{format}"

    again = run("replay", "saved.json", "--json")
    assert again.returncode == 0
    assert again.json.get("status") == status
    assert again.json.get("scope_changed", False) is False
    assert again.json.get("code_changed", False) is False

    assert run("export", "saved.json", "saved.tex").returncode == 0
    assert "Scope: " in Path("saved.tex").read_text()
    assert f"advgame~{advgame.__version__}" in Path("saved.tex").read_text()


@pytest.mark.slow
def test_an_unknown_verdict_stays_unknown():
    line = "verify greedy --on path:9 --claim 'ALG <= OPT' --method search --tries 1 --save saved.json"
    run(*shlex.split(line))
    again = run("replay", "saved.json", "--json")
    assert again.returncode == 3
    assert "proves nothing" in again.json["reason"]
    assert again.json["result_changed"] is False


def test_a_transcript_is_saved_and_replayed():
    run("play", "trust", "star8", "--save", "saved.json")
    assert run("replay", "saved.json", "--json").json["alg"] == 2


def test_a_record_of_version_1():
    again = replay(SAMPLE)
    assert again.status == "holds"
    assert not again.result_changed
    assert again.recorded.versions["advgame"] == "0.2.0"


def test_the_same_code_in_another_folder_is_the_same(own_record):
    again = replay(own_record, player=write_player("copy", text="# A comment.\n" + MINE) + ":Mine")
    assert again.code_changed is False
    assert not again.result_changed


def test_a_changed_helper_is_said_although_the_result_stays(own_record):
    done = run("replay", own_record, "--player", write_player("now", "request != ()"))
    assert done.returncode == 0
    assert "The code of the algorithm has changed." in done.stdout
    assert "The result is the same" in done.stdout


def test_a_changed_result_is_said_and_fails(own_record):
    done = run("replay", own_record, "--player", write_player("now", "False"))
    assert done.returncode == 1
    assert 'the record says "holds", and today it is "refuted"' in done.stdout


@pytest.mark.parametrize(
    ("text", "changed"),
    [(MINE, None), (MINE.replace(" and ", " and True and "), True)],
    ids=["same", "edited"],
)
def test_under_another_python_only_the_text_can_show_a_change(own_record, text, changed):
    data = json.loads(own_record.read_text())
    data["versions"]["python"] = "3.0.0"
    data["code"]["algorithm"]["fingerprint"] = "of other bytecode"
    Path("old.json").write_text(json.dumps(data))
    assert replay("old.json", player=write_player("now", text=text)).code_changed is changed


def test_your_own_player_must_be_given(own_record):
    with pytest.raises(AdvgameError, match="--player"):
        replay(own_record)


@pytest.mark.parametrize(
    "spec", ["named.py", "named.py:Mine", "named:Mine", "rule:Mine", "robust-trust:inner=named.py"]
)
def test_a_player_that_the_file_names_is_never_run(spec):
    Path("named.py").write_text(TELLTALE)
    Path("rule.py").write_text(TELLTALE)
    code = {"algorithm": {"name": "greedy", "spec": spec, "fingerprint": "", "source": None}}
    with pytest.raises(AdvgameError, match="runs no code that a file names"):
        replay(edited_sample(code=code))
    assert not Path("loaded").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"options": {"error": "named.py:measure"}}, "give it with --error"),
        ({"options": {"error": "eta", "algorithm": "named.py"}}, "has no option 'algorithm'"),
        ({"options": {"error": "eta", "save": "loaded"}}, "has no option 'save'"),
        ({"problem": "named.py:Mine"}, "its problem must be an object"),
        ({"problem": {"kind": "named.py:Mine", "revocable": False}}, "unknown kind of problem"),
        ({"check": "tournament"}, "not known here"),
        ({"status": "proved"}, "its status cannot be 'proved'"),
        ({"assumptions": "none"}, "must be a list"),
        ({"code": {}}, "'algorithm' is missing"),
        ({"code": {"algorithm": {"name": 1}}}, "the name of its algorithm must be text"),
        ({"versions": {}}, "'advgame' is missing"),
        ({"version": 99}, "upgrade"),
    ],
)
def test_a_damaged_record_is_refused_and_runs_nothing(changes, message):
    Path("named.py").write_text(TELLTALE)
    with pytest.raises(AdvgameError, match=message):
        replay(edited_sample(**changes))
    assert not Path("loaded").exists()


def test_a_false_record_is_found_out():
    again = replay(edited_sample(claim="ALG >= OPT"))
    assert again.status == "refuted"
    assert again.result_changed
    assert not again


def test_a_record_that_overstates_its_scope_is_found_out():
    done = run("replay", edited_sample(scope="every path"))
    assert "The recorded scope differs" in done.stdout


@pytest.mark.parametrize(
    ("given", "message"),
    [({"problem": IntervalScheduling(1)}, "takes no --on"), ({"error": "hamming"}, "takes no other")],
)
def test_replay_asks_no_other_question_than_the_record(given, message):
    with pytest.raises(AdvgameError, match=message):
        replay(SAMPLE, **given)


def test_your_own_problem_and_measure_are_given_again_and_compared():
    Path("own.py").write_text(OWN.format(1))
    Path("other.py").write_text(OWN.format(2))
    own = ["--on", "own.py:Row", "--error", "own.py:missed"]
    run("verify", "greedy", "--claim", CLAIM, *own, "--save", "saved.json")

    assert "--error" in run("replay", "saved.json", "--on", "own.py:Row").stderr
    assert "--on" in run("replay", "saved.json", "--error", "own.py:missed").stderr

    done = run("replay", "saved.json", "--on", "other.py:Row", "--error", "own.py:missed")
    assert "The code of the problem has changed." in done.stdout
    assert "The code of the error measure is the same." in done.stdout


@pytest.mark.slow
def test_a_built_in_object_and_a_graph_are_found_again():
    problem = IndependentSet(networkx.path_graph("abc"))
    among = iter("ab")
    record(verify, advgame.algorithms.Greedy, problem, "ALG >= OPT", among=among).save("graph.json")
    assert replay("graph.json").status == "holds"

    record(verify, RobustTrust(Fraction(1, 3)), IntervalScheduling(1), CLAIM).save("object.json")
    assert replay("object.json").verdict.subject == "robust-trust:alpha=1/3"


def test_a_built_in_that_was_changed_by_hand_must_be_given():
    changed = RobustTrust()
    changed.note = "by hand"
    record(verify, changed, IntervalScheduling(1), CLAIM).save("saved.json")
    with pytest.raises(AdvgameError, match="--player"):
        replay("saved.json")


def test_record_takes_the_function_and_not_its_verdict():
    with pytest.raises(AdvgameError, match=r"as in record\(verify"):
        record(forces("phases:p=1", "ALG <= OPT"))


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        (SAMPLE, "x.csv", "must end in .tex"),
        (SAMPLE.with_name("transcript-routes-v1.json"), "x.tex", "only a"),
    ],
)
def test_what_makes_no_paragraph_is_refused(source, target, message):
    with pytest.raises(AdvgameError, match=message):
        advgame.export(source, target)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", [{"subject": "greedy"}, {"reason": "it is optimal"}, {"assumptions": ["nothing"]}], ids=str
)
def test_all_that_export_cites_is_compared(change):
    record(advgame.solve, IntervalScheduling(1), "ALG >= OPT").save("saved.json")
    assert not replay("saved.json").scope_changed
    Path("saved.json").write_text(json.dumps(json.loads(Path("saved.json").read_text()) | change))
    assert replay("saved.json").scope_changed


def test_export_names_the_player_that_replay_runs():
    record(verify, "trust-greedy", IntervalScheduling(1), CLAIM).save("saved.json")
    Path("saved.json").write_text(json.dumps(json.loads(Path("saved.json").read_text()) | {"subject": "crs"}))
    advgame.export("saved.json", "saved.tex")
    assert "holds for trust{-}greedy." in Path("saved.tex").read_text()
    assert replay("saved.json").scope_changed
