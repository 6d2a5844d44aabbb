"""What a command says about the files that it reads."""

import json

import pytest


def understood(done):
    return [line for line in done.stderr.splitlines() if line.startswith("read ")]


def test_each_trace_gets_one_line_beside_the_json(cli, file):
    file("start (min),end (min)\n0,30\n30,60\n", "jobs.csv")
    file("start,end\n0,30\n30,60\n", "guess.csv")
    done = cli("opt", "jobs.csv", "--prediction", "guess.csv", "--unit", "min", "--format", "csv", "--json")
    assert json.loads(done.stdout)["eta"] == 0
    assert [line.split(":")[0] for line in understood(done)] == [
        "read jobs.csv as CSV",
        "read guess.csv as CSV",
    ]


@pytest.mark.slow
def test_a_graph_gets_one_line(cli, file):
    file("Dhc\n", "cycle.txt")
    done = cli("check-opt", "--on", "matching:cycle.txt,format=graph6", "--json")
    assert understood(done) == ["read cycle.txt as graph6: 5 vertices, 5 edges"]


@pytest.mark.slow
def test_a_trace_that_workers_read_gets_one_line(cli, file):
    file("0 2\n1 3\n3 4\n4 9\n", "jobs.txt")
    adversary = "trace:file=jobs.txt,format=table,start=1,end=2"
    done = cli("tournament", "--algorithm", "greedy", "--adversary", adversary, "--out", "out", "--no-report")
    assert len(understood(done)) == 1
