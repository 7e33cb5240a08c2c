"""Two ways to be rid of groups below `min_size`: absorb them, or fill them up.

Both work on the rows of level 0 that are vertices, or a graph's nodes. `groups` gives
each of these a number from 0, 1, 2, ...
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from .._core.arrays import entry_rows, leaders, rounded
from .._core.network import Network, sizes_of

# A hyperedge leads a small group only to this many of its heaviest members, since
# all pairs of its members would take quadratic time.
_HOSTS = 32
# The most pairs of a group and a vertex that one round of filling weighs.
_PAIRS = 4_000_000
# Scores that agree in this many bits differ by rounding only.
_BITS = 32

# Pairs of a small group and a vertex that it may draw, the best first.
Offers = tuple[np.ndarray, np.ndarray]


class SmallGroups:
    """`components` has each vertex's, and `room` the most groups that each can fill."""

    def __init__(self, base: Network, components: np.ndarray, room: np.ndarray) -> None:
        self._components, self._room = components, room
        self.n_vertices = count = len(components)
        self._is_hypergraph = base.is_hypergraph
        self._adjacency = base.adjacency
        self._sizes = sizes_of(base)[:count]
        self._component_sizes = np.bincount(components, self._sizes)[components]
        if base.is_hypergraph:
            self._links = base.incidence
        else:
            self._links = (base.adjacency + base.adjacency.T).tocsr()

    def below(self, groups: np.ndarray, min_size: int) -> np.ndarray:
        """The groups that are too small, and not a whole component."""
        sizes = np.bincount(groups, self._sizes)[groups]
        return np.unique(groups[sizes < np.minimum(min_size, self._component_sizes)])

    def vacancies(self, groups: np.ndarray) -> np.ndarray:
        """How many more groups each component has room for."""
        firsts = np.unique(groups, return_index=True)[1]
        return self._room - np.bincount(
            self._components[firsts], minlength=len(self._room)
        )

    def reallotted(self, groups: np.ndarray) -> np.ndarray:
        """As many groups, but no more in a component than it has room for.

        The smallest group too many joins a neighbour. In its place, the least
        connected vertex of the largest group elsewhere begins a new one.
        """
        groups, degrees = groups.copy(), rounded(self._links.sum(axis=1), _BITS)
        while (vacancies := self.vacancies(groups)[self._components]).min() < 0:
            sizes = np.bincount(groups, self._sizes)[groups]
            crowded = np.flatnonzero(vacancies < 0)
            given_up = groups[crowded[np.argmin(sizes[crowded])]]
            host = self._hosts(groups, np.array([given_up]))[0]
            free = np.flatnonzero((vacancies > 0) & (sizes > self._sizes))
            if host == given_up or not free.size:
                break
            founder = free[np.lexsort((degrees[free], -sizes[free]))[0]]
            groups[groups == given_up] = host
            groups[founder] = given_up
        return groups

    def modularity(self, groups: np.ndarray) -> float:
        """How much likelier than by chance it is that a walk stays in its group."""
        members = _indicator(groups)
        links = members @ self._links
        onward = _exits(links) if self._is_hypergraph else members.T
        volumes = links.sum(axis=1)
        staying = links.multiply(onward.T).sum() / volumes.sum()
        return float(staying - np.square(volumes / volumes.sum()).sum())

    def absorbed(
        self, groups: np.ndarray, min_size: int, fewest: int
    ) -> np.ndarray | None:
        """The groups once the small ones have joined the neighbours that they prefer.

        None if that leaves fewer than `fewest`.
        """
        while (count := groups.max() + 1) >= fewest:
            small = self.below(groups, min_size)
            if not small.size:
                return groups
            # Each merge takes in at most two of them.
            if count - len(small) / 2 < fewest:
                break
            hosts = self._hosts(groups, small)
            # A link so weak that it underflows leads nowhere.
            if (hosts == small).all():
                break
            joins = (np.ones(len(small)), (small, hosts))
            joined = sparse.coo_array(joins, shape=(count, count))
            groups = connected_components(joined, directed=False)[1][groups]
        return None

    def _hosts(self, groups: np.ndarray, small: np.ndarray) -> np.ndarray:
        """For each small group, the neighbour to which it is most attached."""
        members = _indicator(groups)
        links = members @ self._links
        onward = _heaviest(_exits(links)) if self._is_hypergraph else members.T
        itself = sparse.eye_array(members.shape[0], format="csr")[small]
        attachment = (links[small] @ onward + itself).tocsr().sorted_indices()
        guests, hosts = entry_rows(attachment), attachment.indices
        # The largest group would otherwise draw all, merely by being large.
        scores = attachment.data / np.sqrt(links.sum(axis=1)[hosts])
        scores[small[guests] == hosts] = 0
        return hosts[leaders(guests, scores, 2.0**-_BITS)]

    def filled(self, groups: np.ndarray, min_size: int) -> np.ndarray | None:
        """The groups once the small ones have drawn vertices from the others.

        None if some small group's component has no vertex to spare.
        """
        groups = self._drawn_from_neighbours(groups, min_size)
        while (small := self.below(groups, min_size)).size:
            spare = self._spare(groups, min_size)
            offers = self._nearest_spare(groups, small, spare)
            drawn = self._drawn(groups, offers, spare, np.zeros_like(spare))
            if np.array_equal(drawn, groups):
                return None
            groups = drawn
        return groups

    def _drawn_from_neighbours(self, groups: np.ndarray, min_size: int) -> np.ndarray:
        """A neighbour with none to spare passes the want on towards one that has.

        Groups may pass a hub back and forth for ever. So this ends once a want has had
        the rounds to travel its distance, and none was met.
        """
        best, least_want, rounds_left = groups, np.inf, 0.0
        while (small := self.below(groups, min_size)).size:
            spare = self._spare(groups, min_size)
            distance = self._distances(groups, np.flatnonzero(spare > 0))
            if (want := -spare[small].sum()) < least_want:
                best, least_want, rounds_left = groups, want, distance[small].max()
            if not 0 < rounds_left < np.inf:
                return best
            credit = np.where(distance > 0, spare + min_size - 1, 0)
            offers = self._offers(groups, small, distance)
            groups = self._drawn(groups, offers, spare, credit)
            rounds_left -= 1
        return groups

    def _spare(self, groups: np.ndarray, min_size: int) -> np.ndarray:
        return np.bincount(groups, self._sizes).astype(np.int64) - min_size

    def _drawn(
        self, groups: np.ndarray, offers: Offers, spare: np.ndarray, credit: np.ndarray
    ) -> np.ndarray:
        """One round of moves. A group gives what it can spare, or up to its credit."""
        # Half at a time, so that the newcomers help to choose the rest.
        quota = ((1 - spare) // 2).tolist()
        allowance = np.maximum(spare, credit).tolist()
        old, new, sizes = groups.tolist(), groups.tolist(), self._sizes.tolist()
        for guest, vertex in zip(offers[0].tolist(), offers[1].tolist(), strict=True):
            donor, size = old[vertex], sizes[vertex]
            if quota[guest] > 0 and new[vertex] == donor and size <= allowance[donor]:
                new[vertex] = guest
                quota[guest] -= size
                allowance[donor] -= size
        return np.array(new)

    def _nearest_spare(
        self, groups: np.ndarray, small: np.ndarray, spare: np.ndarray
    ) -> Offers:
        """Each vertex that can be spared, for the small group nearest to it."""
        distance, _, nearest = dijkstra(
            self._adjacency,
            indices=np.flatnonzero(np.isin(groups, small)),
            unweighted=True,
            min_only=True,
            return_predecessors=True,
        )
        is_reached = nearest[: self.n_vertices] >= 0
        vertices = np.flatnonzero(is_reached & (self._sizes <= spare[groups]))
        vertices = vertices[np.argsort(distance[vertices], kind="stable")]
        return groups[nearest[vertices]], vertices

    def _distances(self, groups: np.ndarray, sources: np.ndarray) -> np.ndarray:
        """How many links each group is from the nearest of `sources`."""
        members = _indicator(groups)
        links = members @ self._links
        if self._is_hypergraph:
            graph = sparse.block_array([[None, links], [links.T, None]], format="csr")
        else:
            graph = links @ members.T
        found = dijkstra(graph, indices=sources, unweighted=True, min_only=True)
        return found[: members.shape[0]]

    def _at_home(self, groups: np.ndarray) -> np.ndarray:
        """How attached each vertex is to its own group."""
        rows, columns = entry_rows(self._links), self._links.indices
        if self._is_hypergraph:
            inside = _exits(_indicator(groups) @ self._links)[columns, groups[rows]]
        else:
            inside = groups[rows] == groups[columns]
        return np.bincount(rows, self._links.data * inside, minlength=len(groups))

    def _offers(
        self, groups: np.ndarray, small: np.ndarray, distance: np.ndarray
    ) -> Offers:
        """The neighbouring vertices that lead towards some to spare.

        The best vertex is the most attached to that group, compared with its own.
        """
        attachment = _indicator(groups)[small] @ self._links
        if self._is_hypergraph:
            exits = _exits(self._links)
            pairs = np.cumsum((attachment > 0) @ np.diff(exits.indptr))
            attachment = attachment[: np.searchsorted(pairs, _PAIRS) + 1] @ exits
        guests, vertices = small[entry_rows(attachment)], attachment.indices
        at_home = self._at_home(groups)[vertices]
        shares = rounded(attachment.data / (attachment.data + at_home), _BITS)
        order = np.lexsort((guests, vertices, -shares))
        order = order[distance[groups[vertices[order]]] < distance[guests[order]]]
        return guests[order], vertices[order]


def _indicator(groups: np.ndarray) -> sparse.csr_array:
    """A row per group, with a 1 for each of its vertices."""
    # SciPy's graph routines want 32-bit indices.
    places = groups.astype(np.int32), np.arange(len(groups), dtype=np.int32)
    return sparse.csr_array((np.ones(len(groups)), places))


def _exits(links: sparse.csr_array) -> sparse.csr_array:
    """For each hyperedge, the chance that a walk leaves it for each row of `links`."""
    exits = links.T.tocsr()
    exits.data /= exits.sum(axis=1)[entry_rows(exits)]
    return exits


def _heaviest(exits: sparse.csr_array) -> sparse.csr_array:
    if np.diff(exits.indptr).max() > _HOSTS:
        rows = entry_rows(exits)
        heaviest_first = np.lexsort((-exits.data, rows))
        rank = np.arange(exits.nnz) - exits.indptr[rows]
        exits.data[heaviest_first[rank >= _HOSTS]] = 0
        exits.eliminate_zeros()
    return exits
