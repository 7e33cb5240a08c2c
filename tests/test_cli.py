import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import hnx_eqlrg as eq
from hnx_eqlrg._cli import main

from .networks import assert_same


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text("edges,nodes\nx,a\ny,a\ny,=b\nz,a\nz,c\nz,d\nz,e\n")


def test_demo(capsys):
    assert main(["demo"]) == 0
    out, err = capsys.readouterr()
    assert out.splitlines()[1].split()[:4] == ["0", "482", "80", "402"]
    assert not err


def test_writes_every_result(capsys):
    results = "-o out.json --membership m.csv --save a.flow --figure f.png"
    assert main(f"in.csv --steps 2 --progress {results}".split()) == 0
    out, err = capsys.readouterr()
    assert (len(out.splitlines()), "2/2" in err) == (4, True)
    assert_same(eq.read("out.json"), eq.renormalize(eq.read("in.csv"), steps=2))
    assert pd.read_csv("m.csv").iloc[0].tolist() == ["vertex", "'=b", "'=b", "a", "a"]
    assert len(eq.load_flow("a.flow")) == 3
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")


def test_model_and_data_set(capsys, shared_data):
    command = ["drug-classes", "--data", str(shared_data), "--largest-component"]
    assert main([*command, "--steps", "0", "--no-spectrum"]) == 0
    assert capsys.readouterr().out.splitlines()[1].split()[1] == "1444"
    assert (
        main(["ba", "--size", "30", "--seed", "4", "--steps", "1", "-o", "m.json"]) == 0
    )
    assert_same(
        eq.read("m.json"), eq.renormalize(eq.generators.ba_hypergraph(15, seed=4))
    )


def test_nothing_is_overwritten_unasked(capsys):
    Path("out.json").write_text("mine")
    assert main(["in.csv", "--save", "a.flow", "-o", "out.json"]) == 1
    assert (Path("out.json").read_text(), Path("a.flow").exists()) == ("mine", False)
    assert main(["in.csv", "-o", "in.csv", "--force"]) == 1
    assert main(["in.csv", "-o", "out.json", "--force"]) == 0
    assert eq.read("out.json").shape == (1, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv", "no file missing.csv"),
        ("in.csv --f 2", "f must be"),
        ("in.csv --n-nodes 1", "--largest-component"),
        ("in.csv --steps many", "invalid int"),
        ("in.csv --edge-col paper", "--edge-col"),
        ("in.csv -o no/out.json", "does not exist"),
        ("in.csv -o out.graphml", "pairwise"),
        ("in.csv --seed 1", "--seed does not apply"),
        ("in.csv --figure f.doc", "--figure needs"),
    ],
)
def test_mistake_gives_one_line(capsys, arguments, message):
    with pytest.raises(SystemExit, match=r"[12]"):
        sys.exit(main(arguments.split()))
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "hnx_eqlrg", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--membership" in result.stdout
    assert "numpy" not in result.stderr
