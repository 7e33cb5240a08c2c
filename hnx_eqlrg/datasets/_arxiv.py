"""Coauthorship hypergraphs from arXiv's metadata."""

import datetime as dt
import email.utils
import io
import json
import os
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._convert.build import hypergraph_from_links
from .._convert.hypergraphs import to_hypergraph
from .._core.network import Properties
from .._errors import check_count
from .._io.format_table import naming
from .._io.parsing.streams import decode, open_text, read_bytes
from . import _sources

_MAX_LINE = 2**24
_SUFFIXES = {"jr", "sr", "ii", "iii", "iv"}


class _Author(NamedTuple):
    name: str
    surname: str


class _Paper(NamedTuple):
    id: str
    title: str
    date: dt.date
    # The primary category comes first.
    categories: list[str]
    authors: list[_Author]


def load_qfin(
    path: str | os.PathLike[str] | None = None,
    *,
    years: tuple[int, int] | None = (2007, 2016),
    primary_only: bool = False,
    merge_names: bool = False,
    as_network: bool = False,
) -> Any:
    """arXiv's Quantitative Finance preprints as hyperedges over their authors.

    From R. Stuart Geiger's "ArXiV Archive", doi:10.5281/zenodo.1463242. It has the
    paper's category and years, but is another harvest than the paper's.

    Parameters
    ----------
    path : path, optional
        The folder with the ``q-fin.*.tsv.xz`` files. By default they are downloaded.
    years : (int, int) or None
        The first and last year of submission, both included; ``None`` for all.
    primary_only : bool
        Leave out preprints that are only cross-listed in the category.
    merge_names : bool
        Treat names with the same first initial and surname as one author, whatever
        their case and accents. Otherwise names are taken as written.
    as_network : bool
        Return a :class:`~hnx_eqlrg.Network`, which is faster to build.

    Returns
    -------
    Hypergraph or Network
        All components. A vertex's id is the author's name; for merged names it is the
        commonest of their ``spellings``. A hyperedge's id is the arXiv id, and it has
        a ``title``, a ``date`` and a primary ``category``.

    See Also
    --------
    load_arxiv : Any category, from a snapshot that you supply.

    References
    ----------
    Yi, Yang, Goh and Lee, "Equilibrium-preserving Laplacian renormalization group",
    arXiv:2507.04977, Sec. III G of the supplement.

    Examples
    --------
    >>> import hnx_eqlrg as eq
    >>> eq.datasets.load_qfin(as_network=True).incidence.shape  # doctest: +SKIP
    (6583, 6079)
    """
    _check_years(years)
    papers = _archive_papers(_sources.locate(_sources.QFIN, path))
    return _coauthorship(papers, "q-fin", years, primary_only, merge_names, as_network)


def load_arxiv(
    path: str | os.PathLike[str],
    category: str,
    *,
    years: tuple[int, int] | None = None,
    primary_only: bool = False,
    merge_names: bool = False,
    as_network: bool = False,
) -> Any:
    """The coauthorship hypergraph of any category, from arXiv's metadata snapshot.

    The file is streamed, so memory grows only with the preprints that are kept.

    Parameters
    ----------
    path : path
        The JSON-lines snapshot, which may be compressed.
    category : str
        An archive such as ``"math"``, or a subject class such as ``"math.CO"``.
    years : (int, int) or None
        The first and last year of submission, both included; ``None`` for all.
    primary_only : bool
        Leave out preprints that are only cross-listed in the category.
    merge_names : bool
        Treat names with the same first initial and surname as one author, whatever
        their case and accents. Otherwise names are taken as written.
    as_network : bool
        Return a :class:`~hnx_eqlrg.Network`, which is faster to build.

    Returns
    -------
    Hypergraph or Network
        Authors and their preprints, as from :func:`load_qfin`.

    See Also
    --------
    load_qfin : One category, which is downloaded for you.

    Examples
    --------
    >>> import hnx_eqlrg as eq
    >>> eq.datasets.load_arxiv("snapshot.json", "math.CO")  # doctest: +SKIP
    """
    _check_years(years)
    if not isinstance(category, str) or not category:
        raise TypeError(f"category must be text such as 'math.CO'; got {category!r}.")
    papers = _snapshot_papers(Path(path))
    return _coauthorship(papers, category, years, primary_only, merge_names, as_network)


def _coauthorship(
    papers: Iterable[_Paper],
    category: str,
    years: tuple[int, int] | None,
    primary_only: bool,
    merge_names: bool,
    as_network: bool,
) -> Any:
    def is_wanted(paper: _Paper) -> bool:
        if years is not None and not years[0] <= paper.date.year <= years[1]:
            return False
        listed = paper.categories[:1] if primary_only else paper.categories
        return any(category in (name, name.partition(".")[0]) for name in listed)

    kept = {paper.id: paper for paper in papers if is_wanted(paper)}
    if not kept:
        raise ValueError(f"No preprint is in {category!r} in those years. Check both.")
    spellings: dict[Hashable, Counter[str]] = defaultdict(Counter)
    key = _initial_and_surname if merge_names else lambda author: author.name
    for paper in kept.values():
        for author in paper.authors:
            spellings[key(author)][author.name] += 1
    names = {
        k: min(seen, key=lambda name: (-seen[name], name))
        for k, seen in spellings.items()
    }
    links = {
        (names[key(a)], paper.id): None
        for paper in kept.values()
        for a in paper.authors
    }
    authors: dict[Hashable, Properties] = {}
    if merge_names:
        authors = {
            names[k]: {"spellings": tuple(sorted(seen))}
            for k, seen in spellings.items()
        }
    network = hypergraph_from_links(
        [name for name, _ in links],
        [uid for _, uid in links],
        vertex_properties=authors,
        hyperedge_properties={
            uid: {
                "title": paper.title,
                "date": paper.date,
                "category": paper.categories[0],
            }
            for uid, paper in kept.items()
        },
        attributes={"name": category},
    )
    return network if as_network else to_hypergraph(network)


def _archive_papers(folder: Path) -> Iterator[_Paper]:
    columns = [
        "arxiv_id",
        "title",
        "created",
        "primary_cat",
        "categories",
        "author_text",
    ]
    for name in _sources.QFIN.files:
        path = folder / name
        if not path.exists():
            path = path.with_suffix("")  # It has been decompressed.
        with naming(path):
            text = io.StringIO(decode(read_bytes(path)))
            table = pd.read_csv(
                text, sep="\t", usecols=columns, dtype=str, na_filter=False
            )
            rows = table[columns].to_numpy()
            for uid, title, created, primary, listed, authors in rows:
                yield _Paper(
                    uid,
                    _collapsed(title),
                    dt.date.fromisoformat(created),
                    [primary, *listed.split(",")],
                    [_author(name) for name in authors.split(",") if name.strip()],
                )


def _snapshot_papers(path: Path) -> Iterator[_Paper]:
    with naming(path), open_text(path) as stream:
        for number, line in enumerate(iter(lambda: stream.readline(_MAX_LINE), ""), 1):
            if not line.strip():
                continue
            try:
                yield _snapshot_paper(json.loads(line))
            except (
                ValueError,
                LookupError,
                TypeError,
                AttributeError,
                RecursionError,
            ) as error:
                raise ValueError(
                    f"Line {number} is not a record of arXiv's snapshot ({error!r}). "
                    "The file may be cut short, or of another kind."
                ) from None


def _snapshot_paper(record: dict[str, Any]) -> _Paper:
    created = {version["version"]: version["created"] for version in record["versions"]}
    return _Paper(
        record["id"],
        _collapsed(record["title"]),
        email.utils.parsedate_to_datetime(created["v1"]).date(),
        record["categories"].split(),
        [
            _Author(name, last)
            for last, *rest in record["authors_parsed"]
            if (name := _collapsed(" ".join([*rest[:1], last, *rest[1:2]])))
        ],
    )


def _author(name: str) -> _Author:
    words = name.split()
    names = [word for word in words if word.casefold().rstrip(".") not in _SUFFIXES]
    return _Author(" ".join(words), (names or words)[-1])


def _initial_and_surname(author: _Author) -> Hashable:
    def folded(text: str) -> str:
        return "".join(
            filter(str.isalpha, unicodedata.normalize("NFKD", text))
        ).casefold()

    return folded(author.name)[:1], folded(author.surname) or author.name


def _collapsed(text: str) -> str:
    return " ".join(text.split())


def _check_years(years: tuple[int, int] | None) -> None:
    if years is None:
        return
    if not isinstance(years, tuple | list) or len(years) != 2:
        raise TypeError(f"years must be a pair such as (2007, 2016); got {years!r}.")
    check_count("The first year", years[0], 1)
    check_count("The last year", years[1], years[0])
