"""Direction: from rates to masses and equilibrium flows, or dropped on request."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from .._errors import AccuracyError
from .annotations import shared_properties
from .arrays import entry_rows
from .network import (
    Network,
    annotations_of,
    carries_mass,
    components_of,
    describe,
    replaced,
)
from .stationary import stationary_state

# The incidence property of a directed hypergraph, and the ends that each value means.
DIRECTION = "direction"
DIRECTIONS = {
    "head": ["head"],
    "tail": ["tail"],
    "both": ["head", "tail"],
    "unspecified": [],
}

_BALANCE_TOLERANCE = 1e-8


def in_equilibrium(
    network: Network, check: Callable[[Network], None] | None = None
) -> Network:
    """The network with its stationary state as masses and its flows as weights.

    Each component keeps its share of the nodes as its share of the mass.
    Undirected networks are in that form already. A directed graph that `check` would
    refuse is refused before the work.
    """
    if _is_directed_hypergraph(network):
        raise ValueError(
            f"This hypergraph's incidences have a {DIRECTION!r}, and the method has no "
            "directed form for hypergraphs. Pass ignore_direction=True to treat it as "
            "undirected."
        )
    if not network.directed:
        return network
    components = _strong_components(network)
    if check:
        check(network)
    if carries_mass(network):
        if (row := _unbalanced(network.adjacency)) is not None:
            raise ValueError(
                "A directed graph that carries masses has equilibrium flows as its "
                f"weights, but inflow and outflow differ at {describe(network, row)}. "
                "Remove the property eqlrg_mass to have the weights read as rates."
            )
        return network
    mass = stationary_state(network.adjacency, components)
    flows = network.adjacency.copy()
    flows.data *= mass[flows.indices]
    smallest = np.minimum(mass.min(), flows.data.min(initial=1))
    if not smallest >= np.finfo(float).tiny or _unbalanced(flows) is not None:
        raise AccuracyError(
            "The stationary state of this directed graph spans more orders of "
            "magnitude than a float holds. Remove the nodes that are almost never "
            "reached, or pass ignore_direction=True."
        )
    return replaced(network, adjacency=flows, mass=mass)


def without_direction(network: Network) -> Network:
    """Opposite edges add up. A hypergraph's incidences lose their direction."""
    own = annotations_of(network)
    if network.directed:
        links = {
            (min(key), max(key)): shared_properties(
                [values, own.links.get(key[::-1], values)]
            )
            for key, values in own.links.items()
        }
        adjacency = network.adjacency + network.adjacency.T
        return replaced(
            network,
            adjacency=adjacency.tocsr(),
            directed=False,
            annotations=replace(own, links=links),
        )
    if not _is_directed_hypergraph(network):
        return network
    links = {
        key: {name: value for name, value in values.items() if name != DIRECTION}
        for key, values in own.links.items()
    }
    links = {key: values for key, values in links.items() if values}
    return replaced(network, annotations=replace(own, links=links))


def _is_directed_hypergraph(network: Network) -> bool:
    links = annotations_of(network).links.values() if network.is_hypergraph else ()
    found = {str(values[DIRECTION]) for values in links if DIRECTION in values}
    return bool(found) and found <= DIRECTIONS.keys()


def _strong_components(network: Network) -> np.ndarray:
    _, components = components_of(network)
    targets, sources = entry_rows(network.adjacency), network.adjacency.indices
    one_way = np.flatnonzero(components[sources] != components[targets])
    if one_way.size:
        source, target = network.ids[[sources[one_way[0]], targets[one_way[0]]]]
        raise ValueError(
            "Each component of a directed graph must be strongly connected, but no "
            f"path leads back along the edge {source!r} -> {target!r}. "
            "Use largest_component(net) first, which keeps "
            f"{np.bincount(components).max():,} of the {network.n_nodes:,} nodes, or "
            "pass ignore_direction=True."
        )
    return components


def _unbalanced(flows: sparse.csr_array) -> int | None:
    inflow, outflow = flows.sum(axis=1), flows.sum(axis=0)
    balanced = abs(inflow - outflow) <= _BALANCE_TOLERANCE * (inflow + outflow)
    return None if balanced.all() else int(np.argmin(balanced))
