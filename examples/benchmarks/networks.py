"""Public networks to measure on, each as its largest component."""

from pathlib import Path

import numpy as np
import pandas as pd

import hnx_eqlrg as eq

_PATHS = (
    "contact-primary-school-classes",
    "house-committees",
    "email-Eu",
    "congress-bills",
    "tags-ask-ubuntu",
    "threads-ask-ubuntu",
    "ibm01.hgr",
    "soc-anybeat.edges",
    "tech-WHOIS.mtx",
    "socfb-Haverford76.mtx",
    "bio-yeast.mtx",
    "airfoil.mtx",
    "minnesota.mtx",
    "bunny.mtx",
)
_WEIGHTED = ("airfoil", "minnesota", "bunny")
# By name, the path and the options of `read` for those that only some sections use.
_FURTHER = {
    "road-luxembourg-osm": ("networks/road-luxembourg-osm.mtx.gz", {}),
    "out.asoiaf": ("formats/out.asoiaf", {}),
    "out.moreno_crime_crime": ("formats/out.moreno_crime_crime", {}),
    "CA-GrQc": ("formats/CA-GrQc.txt", {}),
    "diseasome": ("formats/diseasome.json", {}),
    "email-Eu-core": (
        "labelled/email-Eu-core.txt",
        {"format": "edges", "ignore_direction": True},
    ),
}

NAMES = tuple(Path(path).stem for path in _PATHS)


def load(name, folder):
    """A `Network` with distinct hyperedges, and unit weights unless it is geometric.

    `folder` holds the public data, with these in its folder `networks`.
    """
    if name == "drug-classes":
        drugs = eq.datasets.load_drug_classes(folder, unique=True, as_network=True)
        return eq.largest_component(drugs)
    if name in _FURTHER:
        path, options = _FURTHER[name]
        network = eq.read(Path(folder) / path, as_network=True, **options)
        return eq.largest_component(network)
    path = Path(folder) / "networks" / _PATHS[NAMES.index(name)]
    network = eq.read(path, as_network=True)
    if name not in _WEIGHTED:
        network = eq.as_network(network, weight=None)
    if network.is_hypergraph:
        network = _with_distinct_hyperedges(network)
    return eq.largest_component(network)


def _with_distinct_hyperedges(network):
    incidence = network.incidence.tocsc()
    members = np.split(incidence.indices, incidence.indptr[1:-1])
    first = ~pd.Series([np.sort(rows).tobytes() for rows in members]).duplicated()
    first, split = np.flatnonzero(first), incidence.shape[0]
    return eq.Network.from_incidence(
        incidence[:, first],
        vertices=network.ids[:split],
        hyperedges=network.ids[split:][first],
    )
