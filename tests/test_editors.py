"""What an editor and a type checker see, without running the package."""

import inspect
import re
from typing import get_args

import jedi
import mypy.api
import pytest

import hnx_eqlrg as eq
from hnx_eqlrg import _options
from hnx_eqlrg._core.schemes import SCHEMES
from hnx_eqlrg._io.format_table import FORMATS
from hnx_eqlrg._rules import RULES

from .make_stub import STUB, stub

ROOT = STUB.parents[1]
# A call, and the one right choice in it.
CHOICES = [
    ("eq.rg_flow(net, rule={})", "spectral"),
    ("eq.renormalize(net, scheme={})", "fitted"),
    ("eq.find_supernodes(net, engine={})", "sparse"),
    ("eq.rg_flow(net, error_measure={})", "diffusion"),
    ("eq.rg_flow(net, small_components={})", "pool"),
    ("eq.rg_flow(net, n_hyperedges={})", "distinct"),
    ("eq.to_networkx(net, members={})", "json"),
    ("eq.thermodynamics(net, clock={})", "original"),
    ("eq.thermodynamics(net, method={})", "exact"),
    ("eq.read('file', format={})", "graphml"),
    ("eq.write(net, 'file', format={})", "graphml"),
    ("eq.rg_flow(net)[-1].membership(kind={})", "vertex"),
    ("eq.rg_flow(net)[-1].expand([1], split={})", "degree"),
]


@pytest.fixture
def editor(tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", tmp_path)
    return lambda code: jedi.Script(
        f"import hnx_eqlrg as eq\n{code}",
        project=jedi.Project(ROOT),
        environment=jedi.InterpreterEnvironment(),
    )


def test_the_stub_is_current():
    assert STUB.read_text("utf-8") == stub(), "Run `python -m tests.make_stub`."


def test_an_editor_sees_every_parameter_and_no_placeholder(editor):
    for name in eq.__all__:
        if inspect.isfunction(function := getattr(eq, name)):
            (seen,) = editor(f"eq.{name}(").get_signatures()
            expected = list(inspect.signature(function).parameters)
            assert [parameter.name for parameter in seen.params] == expected
            assert function.__doc__.splitlines()[0] in seen.docstring()
            assert "{options}" not in seen.docstring()


@pytest.mark.parametrize(
    ("typed", "completed"),
    [
        ("eq.renormalize(net, n_vert", "n_vertices="),
        ("eq.rg_flow(net)[-1].supern", "supernodes"),
        ("eq.plot.overv", "overview"),
    ],
)
def test_an_editor_completes(editor, typed, completed):
    assert [found.name for found in editor(typed).complete()] == [completed]


def test_a_misspelt_choice_is_a_type_error(tmp_path):
    lines = ["import hnx_eqlrg as eq", "net: eq.Network"]
    lines += [call.format(repr(right)) for call, right in CHOICES]
    first_wrong = len(lines) + 1
    lines += [call.format(repr(right + "l")) for call, right in CHOICES]
    program, settings = tmp_path / "program.py", tmp_path / "mypy.ini"
    program.write_text("\n".join(lines))
    # Other libraries' types take long to read, and decide nothing here.
    settings.write_text(
        f"[mypy]\nmypy_path = {ROOT}\ncache_dir = {tmp_path}\n"
        "no_site_packages = True\nfollow_imports = silent\n"
    )
    report, _, _ = mypy.api.run(["--config-file", str(settings), str(program)])
    refused = re.findall(r"program\.py:(\d+): error: .*\[arg-type\]", report)
    assert list(map(int, refused)) == list(range(first_wrong, len(lines) + 1)), report


@pytest.mark.parametrize(
    ("choices", "table"),
    [
        (_options.RuleName, RULES),
        (_options.SchemeName, SCHEMES),
        (_options.FormatName, FORMATS),
    ],
)
def test_the_choices_are_the_rows_of_their_table(choices, table):
    assert set(get_args(choices)) == set(table)
