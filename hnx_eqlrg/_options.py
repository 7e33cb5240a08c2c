"""Every option, declared once: its type, default, documentation and check.

A function takes a group of them as ``**options: Unpack[Group]``. `takes_options` gives
it the matching signature, docstring and checks, `tests/make_stub.py` spells them out
for editors, and the command makes its flags from them. So this imports nothing heavy.
"""

import functools
from collections.abc import Callable, Hashable, Mapping
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    TypedDict,
    TypeVar,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

from ._errors import check_between, check_choice, check_count, check_flag, check_switch

Aggregate = Mapping[Hashable, str | Callable[[list[Any]], Any]]
RuleName = Literal["propagator", "spectral", "heat"]
EngineName = Literal["auto", "dense", "sparse", "core"]
SchemeName = Literal["equilibrium", "fitted", "binary"]
ErrorMeasure = Literal["eigenvalues", "rescaled", "diffusion"]
MembersForm = Literal["tuple", "json"]
SmallComponents = Literal["keep", "pool"]
SideName = Literal["vertex", "hyperedge", "node"]
Clock = Literal["own", "original"]
SpectrumMethod = Literal["auto", "exact", "stochastic"]
FormatName = Literal[
    "hif",
    "xgi",
    "hypergraphx",
    "csv",
    "tsv",
    "xlsx",
    "matrix",
    "list",
    "edges",
    "benson",
    "mtx",
    "hmetis",
    "metis",
    "graphml",
    "gexf",
    "gml",
    "pajek",
]
Check = Callable[[str, Any], None]


class Option(NamedTuple):
    """The first sentence of `doc` is also the help of the command's flag."""

    default: object
    doc: str
    check: Check | None = None


def _count(minimum: int) -> Check:
    return functools.partial(check_count, minimum=minimum)


def _between(low: float, high: float = float("inf")) -> Check:
    return functools.partial(check_between, low=low, high=high)


def _one_of(*choices: str) -> Check:
    return functools.partial(check_choice, choices=choices)


def _count_or_distinct(name: str, value: object) -> None:
    if not isinstance(value, str):
        check_count(name, value, 1)
    elif value != "distinct":
        raise TypeError(f"{name} must be an integer or 'distinct'; got {value!r}.")


def _name(name: str, value: object) -> None:
    if not isinstance(value, Hashable) or isinstance(value, bool):
        raise TypeError(
            f"{name} must be the name of a property or column; got a "
            f"{type(value).__name__}. Store the values under a name, and pass that."
        )


def _separator(name: str, value: object) -> None:
    if not isinstance(value, str) or not value:
        raise TypeError(f"{name} must be text, such as ';' or ','; got {value!r}.")


class _ColumnOptions(TypedDict, total=False):
    """Where an object has its weights and ids."""

    weight: Annotated[
        Hashable | None,
        Option(
            "weight",
            """The incidence property, edge attribute or column with the weights.
            ``None`` gives every link weight 1. Repeated links add up, and a weight of
            zero is no link. As in NetworkX, an edge without the attribute counts 1.""",
            _name,
        ),
    ]
    edge_col: Annotated[
        Hashable, Option("edges", "A DataFrame's column of hyperedge ids.")
    ]
    node_col: Annotated[
        Hashable, Option("nodes", "A DataFrame's column of vertex ids.")
    ]


class _MeaningOptions(TypedDict, total=False):
    """How to understand a network, be it an object or a file."""

    split: Annotated[
        str | None,
        Option(
            None,
            """The separator of several members in one cell of a table. With ``";"``,
            a cell ``"Ada; Bo"`` names two vertices.""",
            _separator,
        ),
    ]
    ignore_direction: Annotated[
        bool,
        Option(
            False,
            "Treat a directed network as undirected. Opposite edges add up.",
            check_flag,
        ),
    ]
    keep_direction: Annotated[
        bool,
        Option(
            False,
            """Let diffusion ignore direction, but keep it in the result. This suits any
            directed graph. An arc's weight is the sum of its members' arcs, times the
            level's common factor.""",
            check_flag,
        ),
    ]
    mass: Annotated[
        Hashable | None,
        Option(
            None,
            """The node property with the masses, or ``"degree"`` for a random walk.
            By default all are equal. Masses that a coarse network carries win.""",
            _name,
        ),
    ]
    hyperedge_weight: Annotated[
        Hashable | None,
        Option(
            None,
            """The hyperedge property that multiplies its incidences' weights. It is
            never applied twice when calls are chained.""",
            _name,
        ),
    ]
    bipartite: Annotated[
        Hashable | None,
        Option(
            None,
            """The node attribute that splits a graph into two sides that never merge.
            The result keeps it.""",
            _name,
        ),
    ]


class InputOptions(_ColumnOptions, _MeaningOptions, total=False):
    """How a user's object becomes a network."""


class _MembersOptions(TypedDict, total=False):
    """The form of a supernode's list of members."""

    members: Annotated[
        MembersForm,
        Option(
            "tuple",
            """Whether ``eqlrg_members`` is a ``"tuple"`` or ``"json"`` text. NetworkX's
            own writers accept only the text. Either form is read back.""",
            _one_of(*get_args(MembersForm)),
        ),
    ]


class ReadOptions(_MeaningOptions, _MembersOptions, total=False):
    """For a file, whose columns have options of their own."""


class OutputOptions(_MembersOptions, total=False):
    """What the supernodes of a result carry."""

    aggregate: Annotated[
        Aggregate | None,
        Option(
            None,
            """For a node property, how to combine the values of a supernode's members.
            Use a function of a list, or ``"sum"``, ``"mean"``, ``"median"``, ``"min"``,
            ``"max"``, ``"count"``, ``"nunique"``, ``"any"`` or ``"all"``. The mean
            or median of positions is a position. Other properties are kept where all
            members agree.""",
        ),
    ]


class SchemeOptions(TypedDict, total=False):
    """What happens to the weights."""

    scheme: Annotated[
        SchemeName,
        Option(
            "equilibrium",
            """What becomes of weights: ``"equilibrium"``, ``"fitted"`` or ``"binary"``.
            The first is the paper's, and adds them up. The second has the same links
            and masses, with weights fitted so that diffusion is closest to the
            original's; it is for undirected networks. The third is the paper's
            baseline, which resets weights and masses to 1.""",
            _one_of(*get_args(SchemeName)),
        ),
    ]


class ModeOptions(TypedDict, total=False):
    """Which part of diffusion is to be kept."""

    n_modes: Annotated[
        int,
        Option(
            10,
            """How many of the slowest non-zero modes matter. More of them reach back to
            earlier times. The spectral and heat rules, fitted weights and `max_error`
            use it.""",
            _count(1),
        ),
    ]


class RuleOptions(ModeOptions, total=False):
    """Which nodes merge."""

    rule: Annotated[
        RuleName,
        Option(
            "propagator",
            """Which nodes merge: ``"propagator"``, ``"spectral"`` or ``"heat"``. The
            first is the paper's, for studying a change of scale. The second gives
            groups that people recognize. The third gives a stand-in to compute on,
            best with ``scheme="fitted"``.""",
            _one_of(*get_args(RuleName)),
        ),
    ]
    f: Annotated[
        float, Option(0.1, "The fraction of nodes that a step removes.", _between(0, 1))
    ]
    kappa: Annotated[
        float,
        Option(
            4.0,
            """How far diffusion runs before the propagator rule ranks pairs.
            ``kappa * f`` must be below 1.""",
            _between(0),
        ),
    ]
    engine: Annotated[
        EngineName,
        Option(
            "auto",
            """How to compute the propagator rule: ``"auto"``, ``"dense"``, ``"sparse"``
            or ``"core"``. The dense engine is exact and cubic in ``N``, and the others
            are accurate to `tol`. ``"auto"`` picks the cheapest at each step.""",
            _one_of(*get_args(EngineName)),
        ),
    ]
    tol: Annotated[
        float,
        Option(
            1e-3,
            """An engine's relative error in ``t_c``. It is also the relative distance
            from the cut within which pairs may be treated as tied.""",
            _between(1e-7, 1),
        ),
    ]


class StopOptions(TypedDict, total=False):
    """Where a flow ends."""

    steps: Annotated[
        int | None,
        Option(
            None,
            "Stop after this many steps, or sooner if nothing is left to merge.",
            _count(0),
        ),
    ]
    n_nodes: Annotated[
        int | None,
        Option(
            None,
            "Stop at exactly this many nodes, vertices and hyperedges together.",
            _count(1),
        ),
    ]
    n_vertices: Annotated[
        int | None,
        Option(
            None,
            """Stop at exactly this many vertices of a hypergraph. Hyperedges then merge
            only if `n_hyperedges` is given too.""",
            _count(1),
        ),
    ]
    n_hyperedges: Annotated[
        int | Literal["distinct"] | None,
        Option(
            None,
            """Stop at exactly this many hyperedges, or with ``"distinct"`` merge just
            those that join the same supernodes. Vertices then merge only if
            `n_vertices` is given too, as it must be with ``"distinct"``.""",
            _count_or_distinct,
        ),
    ]
    max_error: Annotated[
        float | None,
        Option(
            None,
            """Stop before the error exceeds this fraction. `error_measure` says which
            error that is.""",
            _between(0),
        ),
    ]


class ErrorOptions(TypedDict, total=False):
    """What `max_error` bounds."""

    error_measure: Annotated[
        ErrorMeasure | None,
        Option(
            None,
            """What `max_error` bounds: ``"eigenvalues"``, ``"rescaled"`` or
            ``"diffusion"``. The first two are the size of the ``error`` and the
            ``rescaled_error`` of :func:`fidelity`, for `n_modes` modes. The third is
            the largest :func:`diffusion_error`. By default it is ``"diffusion"`` for
            the heat rule, and otherwise ``"eigenvalues"``.""",
            _one_of(*get_args(ErrorMeasure)),
        ),
    ]


class SizeOptions(TypedDict, total=False):
    """How small a group may be when a flow reaches its target."""

    min_size: Annotated[
        int | None,
        Option(
            None,
            """With a target size, the fewest original vertices in a final supernode.
            In a graph it counts nodes. Smaller groups join their neighbours, so only
            a whole component stays below it. The target is still met exactly.""",
            _count(1),
        ),
    ]
    small_components: Annotated[
        SmallComponents,
        Option(
            "keep",
            """With a target size, whether to ``"keep"`` or ``"pool"`` the components
            smaller than an average final group. Pooled ones share one supernode per
            side, which has the property ``eqlrg_pooled``.""",
            _one_of(*get_args(SmallComponents)),
        ),
    ]


class RunOptions(TypedDict, total=False):
    """What does not change the result."""

    n_threads: Annotated[
        int | None,
        Option(
            None,
            """How many threads to use. By default ``NUMBA_NUM_THREADS`` or
            ``OMP_NUM_THREADS`` if set, else every core. The groups are the same.""",
            _count(1),
        ),
    ]
    progress: Annotated[
        bool | None,
        Option(
            None,
            """Show a progress bar on standard error. By default long runs do, in
            terminals and notebooks.""",
            check_switch,
        ),
    ]


class MergeOptions(
    RunOptions, ModeOptions, OutputOptions, SchemeOptions, InputOptions, total=False
):
    """For merging groups that the user chose."""


class ModelOptions(
    InputOptions,
    SchemeOptions,
    RuleOptions,
    SizeOptions,
    ErrorOptions,
    StopOptions,
    total=False,
):
    """All that decides the groups of a flow."""


class CompareOptions(
    RunOptions,
    InputOptions,
    RuleOptions,
    SizeOptions,
    ErrorOptions,
    StopOptions,
    total=False,
):
    """For running every scheme."""


class StepOptions(RunOptions, ModelOptions, total=False):
    """For finding groups."""


class FlowOptions(OutputOptions, StepOptions, total=False):
    """All of them."""


_Group = TypeVar("_Group")
_ORDER = [
    name
    for group in (
        StopOptions,
        ErrorOptions,
        SizeOptions,
        RuleOptions,
        SchemeOptions,
        InputOptions,
        OutputOptions,
        RunOptions,
    )
    for name in group.__annotations__
]


@functools.cache
def declared(group: type) -> dict[str, tuple[Any, Option]]:
    """The type and the declaration of each option in a group."""
    hints = get_type_hints(group, include_extras=True)
    return {
        name: (hints[name].__origin__, hints[name].__metadata__[0])
        for name in _ORDER
        if name in hints
    }


def selected(group: type[_Group], options: Mapping[str, Any]) -> _Group:
    """Exactly the options of a group, with defaults for those that are missing."""
    values = {
        name: options.get(name, option.default)
        for name, (_, option) in declared(cast(type, group)).items()
    }
    return cast(_Group, values)


def changed(group: type, options: Mapping[str, Any]) -> list[str]:
    """The names in a group whose values are not the defaults."""
    defaults: dict[str, Any] = selected(group, {})
    return [name for name, own in defaults.items() if options.get(name, own) != own]


def value_type(kind: Any) -> Any:
    """What an option holds when it is not None."""
    if type(None) in get_args(kind):
        kind = get_args(kind)[0]
    if get_origin(kind) is Literal:
        return str
    return get_origin(kind) or kind
