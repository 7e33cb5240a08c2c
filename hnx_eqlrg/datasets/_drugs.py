"""The drug-class hypergraph."""

import datetime as dt
import itertools
import os
from collections.abc import Hashable
from typing import Any

from .._convert.build import hypergraph_from_links
from .._convert.hypergraphs import to_hypergraph
from .._core.network import Properties
from .._io.format_table import naming
from .._io.formats.benson import read_simplices
from . import _sources

_MILLISECONDS_PER_DAY = 86_400_000


def load_drug_classes(
    path: str | os.PathLike[str] | None = None,
    *,
    unique: bool = True,
    as_network: bool = False,
) -> Any:
    """Drug products as hyperedges over their pharmacological classes.

    From the FDA's National Drug Code Directory, as prepared by Benson, Abebe, Schaub,
    Jadbabaie and Kleinberg, "Simplicial closure and higher-order link prediction",
    PNAS 2018.

    Parameters
    ----------
    path : path, optional
        The folder with the ``NDC-classes-*`` files. By default they are downloaded.
    unique : bool
        One hyperedge per distinct set of classes (1,088), or per product (49,724).
    as_network : bool
        Return a :class:`~hnx_eqlrg.Network`, which is faster to build.

    Returns
    -------
    Hypergraph or Network
        All components. A vertex's id is the name of its class. A hyperedge's id is
        its product's position in the files, and it has that product's ``name`` and
        the ``date`` it was first marketed. With `unique`, that is the earliest of
        ``n_products``.

    See Also
    --------
    load_qfin : The other real hypergraph of the paper on this method.

    References
    ----------
    Yi, Yang, Goh and Lee, "Equilibrium-preserving Laplacian renormalization group",
    arXiv:2507.04977, Sec. III G of the supplement.

    Examples
    --------
    >>> import hnx_eqlrg as eq
    >>> eq.datasets.load_drug_classes(as_network=True)  # doctest: +SKIP
    <Network: hypergraph, 1,161 vertices, 1,088 hyperedges, 6,443 incidences>
    """
    folder = _sources.locate(_sources.DRUG_CLASSES, path)
    with naming(folder):
        data = read_simplices(folder)
    classes = (data.vertex_labels[number] for number in data.vertices)
    products = [frozenset(itertools.islice(classes, size)) for size in data.sizes]
    groups: dict[Hashable, list[int]] = {}
    for number, members in enumerate(products):
        groups.setdefault(members if unique else number, []).append(number)
    hyperedges: dict[Hashable, Properties] = {}
    links = []
    for numbers in groups.values():
        first = min(numbers, key=data.times.__getitem__)
        date = dt.date.fromordinal(data.times[first] // _MILLISECONDS_PER_DAY)
        hyperedges[first] = {"name": data.labels[first], "date": date}
        if unique:
            hyperedges[first]["n_products"] = len(numbers)
        links += [(name, first) for name in products[first]]
    network = hypergraph_from_links(
        [name for name, _ in links],
        [product for _, product in links],
        hyperedge_properties=hyperedges,
        attributes={"name": "NDC-classes"},
    )
    return network if as_network else to_hypergraph(network)
