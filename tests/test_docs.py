"""The code in the README and the manual runs, and prints what they show."""

import doctest
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import hnx_eqlrg as eq

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = [
    path
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(path.read_text("utf-8"))
]


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_page(page, tmp_path, monkeypatch, request):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    if any(re.search("load_(drug|qfin|primary)", code) for _, code in blocks):
        # The data folder has the layout of the cache, so nothing is downloaded.
        monkeypatch.setenv(
            "HNX_EQLRG_DATA", str(request.getfixturevalue("shared_data"))
        )
    monkeypatch.chdir(tmp_path)
    names = {}
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for kind, code in blocks:
        if kind == "python":
            exec(code, names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert not runner.run(test, clear_globs=False).failed
            names = test.globs
    plt.close("all")


def test_reference_lists_the_public_names():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    listed = re.findall(
        r"auto(?:function|class|exception|module):: (?:hnx_eqlrg\.)?(\w+)", text
    )
    assert sorted(listed) == sorted(eq.__all__)
