"""The data from which the page's script rebuilds every level."""

from collections.abc import Iterable

import numpy as np

from .. import __version__
from .._core.annotations import LABEL, POOLED
from .._core.directed import keeps_direction
from .._core.network import annotations_of, kinds_of, links_of, sizes_of, summary_of
from .._core.tree import Tree, tree_of
from .._display.colours import colouring
from .._display.names import Property, node_names, plural
from .._display.positions import Positions, node_positions
from .._flow import Flow
from .._options import FlowOptions, StopOptions, changed, declared
from .._rules import RULES
from .components import pooled_rows, ranked_components, without_rows
from .errors import measured_errors

# More links are sampled, which bounds the file and the work of a move of the slider.
_MAX_LINKS = 250_000
# Positions are whole numbers up to this, which no zoom tells from the true ones.
_GRID = 2**18


class Content:
    """Nodes are in the order of their side's `Tree`. `notes` says what is left out."""

    def __init__(
        self,
        flow: Flow,
        label: Property | None,
        color: Property | None,
        positions: Positions | None,
        n_modes: int | None,
    ) -> None:
        self._flow = flow
        self._base = base = flow._hierarchy.base
        self._source = flow._hierarchy.source
        self._shows_labels = label is None
        self.name = annotations_of(base).network.get("name")
        self._names = node_names(base, label)
        self._ids = self._names if label is None else node_names(base, None)
        self._colouring = colouring(base, color)
        self._points = None
        if positions is not None:
            self._points = _on_grid(node_positions(base, positions))
        self._pooled = pooled_rows(flow)
        self._components = ranked_components(
            flow, self._pooled, on_map=positions is not None
        )
        trees = [tree_of(flow._hierarchy, k) for k in range(1 + base.is_hypergraph)]
        self._trees = {
            side: self._components.in_order(tree)
            for side, tree in enumerate(trees)
            if tree.rows.size
        }
        self._notes = list(self._general_notes())
        self._links = self._sampled_links()
        if self._pooled.any() and not self._pooled.all():
            self._notes.append(
                "The errors leave out the pooled components. A pool mixes heat between "
                "nodes that have no link, so nothing should be computed on it."
            )
            flow = without_rows(flow, self._pooled)
        self._errors = measured_errors(flow, n_modes, self._notes)

    def as_json(self, width: int) -> dict[str, object]:
        """With no name or value longer than `width`."""
        cut: set[str] = set()

        def texts(values: Iterable[str]) -> list[str]:
            cut.update(text for text in values if len(text) > width)
            return [text[: width - 1] + "…" if text in cut else text for text in values]

        sides = []
        for side, tree in self._trees.items():
            names, ids = self._names[tree.rows], self._ids[tree.rows]
            titles = self._titles(tree)
            # Equally well connected nodes keep the order of their rows.
            order = np.lexsort((tree.rows, -self._base.connectivity[tree.rows]))
            sides.append(
                {
                    "kind": kinds_of(self._base)[tree.rows[0]],
                    "plural": plural(self._base, side),
                    "joins": tree.joins.tolist(),
                    "names": texts(names),
                    "ids": texts(ids) if (ids != names).any() else None,
                    "ranks": np.argsort(order).tolist(),
                    "titles": dict(zip(titles, texts(titles.values()), strict=True)),
                    "componentEnds": self._components.ends(tree),
                    **self._colours(tree),
                    **self._places(tree),
                }
            )
        colours = self._colouring and {
            "title": self._colouring.title,
            "values": texts(self._colouring.values),
            "colours": self._colouring.colours,
        }
        note = f"{len(cut):,} names or values are cut to {width:,} characters."
        return {
            "version": __version__,
            "input": summary_of(self._source),
            "hypergraph": self._base.is_hypergraph,
            "directed": self._source.directed,
            "nMain": self._components.n_main,
            "pooled": bool(self._pooled.any()),
            "nLevels": len(self._flow),
            "stopped": bool(changed(StopOptions, self._flow.parameters)),
            "sides": sides,
            "property": colours,
            "links": self._links,
            "errors": self._errors,
            "betterOptions": self._better_options(),
            "options": self._options(),
            "hint": self._flow._hint(),
            "notes": [*self._notes, note] if cut else self._notes,
        }

    def _titles(self, tree: Tree) -> dict[str, str]:
        """The pool's name and the user's own labels, by first position and size."""
        hierarchy, titles = self._flow._hierarchy, {}
        if not any(step.properties for step in hierarchy.steps):
            return {}
        for level in self._flow:
            given = hierarchy.given_properties(level.index)
            starts, sizes = tree.runs(level.index)
            rows = level.assignment[tree.rows[starts]].tolist()
            for start, size, row in zip(starts, sizes, rows, strict=True):
                own = given.get(row, {})
                if own.get(POOLED):
                    titles[f"{start} {size}"] = "Small components"
                elif LABEL in own and self._shows_labels:
                    titles[f"{start} {size}"] = str(own[LABEL])
        return titles

    def _colours(self, tree: Tree) -> dict[str, object]:
        if not (self._colouring and self._colouring.covers(tree.rows)):
            return {}
        return {
            "codes": self._colouring.codes[tree.rows].tolist(),
            "legend": list(self._colouring.legend(tree.rows).items()),
        }

    def _places(self, tree: Tree) -> dict[str, object]:
        if self._points is None:
            return {}
        xs, ys = self._points[:, tree.rows].tolist()
        return {"xs": xs, "ys": ys}

    def _general_notes(self) -> Iterable[str]:
        if keeps_direction(self._source):
            yield "The groups and the errors ignore the direction that the arrows show."
        elif self._source.directed:
            yield (
                "Arrows show the flows at equilibrium. The slow modes are those of the "
                "undirected network with the mean of each link's two flows."
            )
        if self._flow._weights.is_fitted:
            yield "Lines show the summed weights. The errors are of the fitted ones."
        if (originals := sizes_of(self._base).sum()) > self._base.n_nodes:
            yield (
                f"The input was already coarse, and stands for {originals:,} nodes. "
                "Sizes and members here are those of the input, not of the original."
            )

    def _sampled_links(self) -> dict[str, list[float]]:
        """The positions of each link's ends on their sides, and its weight."""
        positions = np.empty(self._base.n_nodes, dtype=np.intp)
        for tree in self._trees.values():
            positions[tree.rows] = np.arange(len(tree.rows))
        first, second, weights = links_of(self._source)
        kept = np.flatnonzero(first != second)
        if len(kept) > _MAX_LINKS:
            # A hyperedge's incidences draw one lot, so that it is kept whole.
            lots = np.random.default_rng(0).random(max(len(first), len(positions)))
            lots = lots[second[kept] if self._base.is_hypergraph else kept]
            self._notes.append(
                f"The network is drawn from a random sample of {_MAX_LINKS:,} of its "
                f"{len(kept):,} links, so some lines are missing."
            )
            kept = kept[np.argsort(lots, kind="stable")[:_MAX_LINKS]]
        kept = kept[np.lexsort((positions[second[kept]], positions[first[kept]]))]
        octaves = np.log2(weights[kept])
        return {
            "first": positions[first[kept]].tolist(),
            "second": positions[second[kept]].tolist(),
            # Sixteen steps per doubling are finer than the width of a line can show.
            "logWeights": np.rint(16 * (octaves - octaves.max(initial=-np.inf)))
            .astype(int)
            .tolist(),
        }

    def _better_options(self) -> list[str]:
        """Those that lower the diffusion error, and that this flow could have had."""
        better = {"rule": "heat"} | (
            {} if self._base.directed else {"scheme": "fitted"}
        )
        return [
            f'{name}="{value}"'
            for name, value in better.items()
            if self._flow.parameters.get(name) != value
        ]

    def _options(self) -> list[dict[str, object]]:
        parameters, known = self._flow.parameters, declared(FlowOptions)
        chosen = changed(FlowOptions, parameters)
        unused = {"edge_col", "node_col", "members"}
        unused.update(name for name, value in parameters.items() if value is None)
        for name, rule in RULES.items():
            if name != parameters.get("rule"):
                unused.update(rule.own_options)
        return [
            {"name": name, "value": _literal(parameters[name]), "set": name in chosen}
            for name in known
            if name in parameters and (name in chosen or name not in unused)
        ]


def _on_grid(points: np.ndarray) -> np.ndarray:
    """Rows of x and of y, in one unit. On a screen, y runs downwards."""
    offsets = np.array(
        [points.real - points.real.min(), points.imag.max() - points.imag]
    )
    return np.rint(offsets / (offsets.max() or 1) * _GRID).astype(int)


def _literal(value: object) -> str:
    """As `repr`, but the same in every run."""
    if isinstance(value, dict):
        items = (f"{key!r}: {_literal(item)}" for key, item in value.items())
        return f"{{{', '.join(items)}}}"
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    return repr(value.item() if isinstance(value, np.generic) else value)
