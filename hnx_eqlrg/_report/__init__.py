"""A flow as one self-contained web page."""

import base64
import gzip
import html
import json
import os
import re
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

from .._display.names import Property
from .._errors import check_count
from .._flow import Flow, check_flow
from .._runtime.atomic_files import atomic_write, check_writable
from .content import Content

# Each script comes after those that it imports.
_SCRIPTS = "text model canvas layout network streams errors groups search main"
# Data of more characters than this is compressed.
_PLAIN = 1_000_000
# Text is cut to the first of these lengths at which the page keeps to its size, which
# grows with the nodes from 100,000 on.
_WIDTHS, _MAX_BYTES = (1000, 80, 40, 20, 10), 9_800_000


def report(
    flow: Flow,
    path: str | os.PathLike[str],
    *,
    label: Property | None = None,
    color: Property | None = None,
    title: str | None = None,
    n_modes: int | None = None,
) -> None:
    """Write one web page that shows what merged, and that opens offline.

    A slider moves through the levels. The page has the network, the supernodes with
    their members, how they merge, the error of the slow modes and a search box. It
    lists whatever it leaves out of a large flow. Of the nodes' properties, it holds
    only `label` and `color`.

    Parameters
    ----------
    flow : Flow
    path : path
        The file is replaced whole or not at all.
    label : property name, or dict or Series by id, optional
        What nodes are called. Those without a value keep their ids.
    color : property name, or dict or Series by id, optional
        What colours the nodes and gives each supernode its make-up. The 12 commonest
        values get a colour each. More than 12 numbers or dates are put into ranges.
    title : str, optional
        By default the network's ``name``, or else that of the file.
    n_modes : int, optional
        How many slow modes to measure. By default the flow's own `n_modes`, or fewer
        or none where that would take longer than the flow did.
    """
    check_flow(flow)
    if n_modes is not None:
        check_count("n_modes", n_modes, 1)
    path = Path(path)
    check_writable(path)
    content = Content(flow, label, color, n_modes)
    for width in _WIDTHS:
        data = _packed(content.as_json(width))
        if len(data) <= _MAX_BYTES * max(1, flow[0].n_nodes / 100_000):
            break
    parts = {
        "title": html.escape(str(title or content.name or path.stem)),
        "style": f"<style>\n{_source('page.css')}</style>",
        "data": f'<script id="data" type="application/json">{data}</script>',
        "script": f'<script type="module">\n{_bundle()}</script>',
    }
    page = re.sub(r"<!-- (\w+) -->", lambda slot: parts[slot[1]], _source("page.html"))
    with atomic_write(path) as file:
        file.write(page.encode("utf-8", "replace"))


def _packed(data: Mapping[str, object]) -> str:
    """JSON without a `<`, so that no name can end the element that holds it."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    if len(text) <= _PLAIN:
        return text.replace("<", r"\u003c")
    packed = gzip.compress(text.encode(), compresslevel=4, mtime=0)
    return f'{{"gzip":"{base64.b64encode(packed).decode()}"}}'


def _bundle() -> str:
    """The modules as one, since a page on disk may not import files."""
    modules = "\n".join(_source(f"{name}.js") for name in _SCRIPTS.split())
    return re.sub(r"^import [^;]*;\n|^export ", "", modules, flags=re.MULTILINE)


def _source(name: str) -> str:
    return (resources.files(__name__) / "page" / name).read_text("utf-8")
