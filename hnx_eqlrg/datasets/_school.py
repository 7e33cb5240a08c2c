"""The contacts in a primary school."""

import os
from dataclasses import replace
from typing import Any

from .._convert.hypergraphs import to_hypergraph
from .._core.network import Properties, annotations_of, replaced
from .._io.reading import read
from . import _sources


def load_primary_school(
    path: str | os.PathLike[str] | None = None, *, as_network: bool = False
) -> Any:
    """The 242 people of a primary school, and the 12,704 groups that met face to face.

    Recorded by SocioPatterns (Stehlé et al. 2011), and prepared by Chodrow, Veldt and
    Benson, "Generative hypergraph clustering: from blockmodels to modularities".

    Parameters
    ----------
    path : path, optional
        The folder with the ``*-contact-primary-school-classes.txt`` files. By default
        they are downloaded.
    as_network : bool
        Return a :class:`~hnx_eqlrg.Network`, which is faster to build.

    Returns
    -------
    Hypergraph or Network
        Vertices count from 1 and hyperedges from 0, as the files list them. Each vertex
        has its ``class``: ``"1A"`` to ``"5B"``, or ``"Teachers"``.

    See Also
    --------
    load_les_miserables : A smaller hypergraph that needs no download.

    Examples
    --------
    >>> import hnx_eqlrg as eq
    >>> eq.datasets.load_primary_school(as_network=True)  # doctest: +SKIP
    <Network: hypergraph, 242 vertices, 12,704 hyperedges, 30,729 incidences>
    """
    network = read(_sources.locate(_sources.PRIMARY_SCHOOL, path), as_network=True)
    own = annotations_of(network)
    people: dict[int, Properties] = {
        row: {"class": values["label"]} for row, values in own.nodes.items()
    }
    annotations = replace(own, nodes=people, network={"name": "Primary school"})
    network = replaced(network, annotations=annotations)
    return network if as_network else to_hypergraph(network)
