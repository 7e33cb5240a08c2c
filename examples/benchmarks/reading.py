"""How the time to read a file grows with its size; docs/files.md holds the results."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

from hnx_eqlrg import read


def lines(template, rows):
    return "".join(template.format(*row) + "\n" for row in rows)


def contents(n_links):
    """By file name, a function that makes its text. Nodes have ten links on average.

    The libraries' own writers would take far longer than the reading.
    """
    rng, n = np.random.default_rng(0), n_links // 5
    tails = rng.integers(n, size=n_links)
    heads = (tails + rng.integers(1, n, size=n_links)) % n
    weights = rng.uniform(0.5, 2, n_links).round(3)
    edges = list(
        zip((tails + 1).tolist(), (heads + 1).tolist(), weights.tolist(), strict=True)
    )
    nodes = [[k] for k in range(1, n + 1)]
    groups = (tails[: 5 * n] + 1).reshape(n, 5).tolist()

    def neighbours():
        rows = [[] for _ in nodes]
        for a, b, weight in edges:
            rows[a - 1].append(f"{b} {weight}")
            rows[b - 1].append(f"{a} {weight}")
        return "\n".join(map(" ".join, rows))

    return {
        "a.csv": lambda: "edges,nodes,weight\n" + lines("{},{},{}", edges),
        "a.txt": lambda: lines("{} {} {} {} {}", groups),
        "a.edges": lambda: lines("{} {} {}", edges),
        "a.edgelist": lambda: lines("{} {} {{'weight': {}}}", edges),
        "a.mtx": lambda: (
            f"%%MatrixMarket matrix coordinate real general\n{n} {n} {n_links}\n"
            + lines("{} {} {}", edges)
        ),
        "a.hgr": lambda: f"{n} {n}\n" + lines("{} {} {} {} {}", groups),
        "a.graph": lambda: f"{n} {n_links} 1\n" + neighbours(),
        "a.net": lambda: f"*Vertices {n}\n*Edges\n" + lines("{} {} {}", edges),
        "a.gml": lambda: (
            "graph [\n"
            + lines("node [ id {} ]", nodes)
            + lines("edge [ source {} target {} weight {} ]", edges)
            + "]"
        ),
        "a.gexf": lambda: (
            "<gexf><graph><nodes>"
            + lines('<node id="{}"/>', nodes)
            + "</nodes><edges>"
            + lines('<edge source="{}" target="{}" weight="{}"/>', edges)
            + "</edges></graph></gexf>"
        ),
        "hif.json": lambda: json.dumps(
            {"incidences": [{"edge": a, "node": b, "weight": w} for a, b, w in edges]}
        ),
        "xgi.json": lambda: json.dumps({"edge-dict": dict(enumerate(groups))}),
        "hypergraphx.json": lambda: json.dumps(
            [{"type": "edge", "interaction": group} for group in groups]
        ),
        "labelled/hyperedges-a.txt": lambda: lines("{},{},{},{},{}", groups),
    }


def seconds(name, text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, Path(name).name)
        path.write_text(text)
        start = time.process_time()
        read(folder if "/" in name else path, as_network=True)
        return time.process_time() - start


def reading(size, options):
    """Reading 100,000 and 1,000,000 links into a Network, in seconds of CPU."""
    small, large = contents(size(10**5)), contents(size(10**6))
    for name in options.only or small:
        times = [seconds(name, texts[name]()) for texts in (small, large)]
        print(f"{name}: {times[0]:.2f} s and {times[1]:.2f} s", flush=True)
