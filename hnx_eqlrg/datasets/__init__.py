"""The paper's two real hypergraphs, and others like them.

Without a `path`, a data set is downloaded once from a pinned commit, checked against
its SHA-256 and cached. The environment variable ``HNX_EQLRG_DATA`` moves the cache.
"""

from ._arxiv import load_arxiv, load_qfin
from ._drugs import load_drug_classes
from ._novel import load_les_miserables
from ._school import load_primary_school

__all__ = [
    "load_arxiv",
    "load_drug_classes",
    "load_les_miserables",
    "load_primary_school",
    "load_qfin",
]
