"""What the command does once its arguments are parsed."""

import argparse
import io
import os
from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import Any

from .._api import largest_component, rg_flow
from .._convert import as_network
from .._core.network import Network
from .._display.names import property_values
from .._errors import AccuracyError
from .._flow import Flow
from .._io.format_table import format_of
from .._io.formats import benson
from .._io.parsing.streams import write_files
from .._io.reading import read
from .._io.writing import TABLE_FORMATS, check_format, table_bytes, write
from .._linalg.dense import MAX_DIRECTED_NODES
from .._options import FlowOptions, InputOptions, declared, selected
from .._runtime.atomic_files import check_writable
from .._runtime.memory import if_memory_runs_out
from .._runtime.progress import reporting

_FLOW = declared(FlowOptions).keys() - {"weight", "edge_col", "node_col"}
_OUTPUTS = ("output", "membership", "save", "figure", "report")
_DISPLAY = ("label", "color")
_SWITCHES = ("largest_component", "no_spectrum", "force")
_FIGURES = (".png", ".pdf", ".svg")


def run(arguments: argparse.Namespace) -> None:
    given = dict(vars(arguments))
    source = given.pop("source")
    options, outputs, display, switches = (
        {name: given.pop(name) for name in names if name in given}
        for names in (_FLOW, _OUTPUTS, _DISPLAY, _SWITCHES)
    )
    paths = {name: Path(path) for name, path in outputs.items()}
    _check_outputs(paths, Path(source), force="force" in switches)
    if display and "report" not in paths:
        raise ValueError(f"--{next(iter(display))} applies only with --report.")

    with (
        reporting(options.get("progress")),
        if_memory_runs_out("Take a part of the network, or ask for fewer results."),
    ):
        network = as_network(_load(source, given), **selected(InputOptions, options))
        if "largest_component" in switches:
            network = largest_component(network)
        if "output" in paths:
            check_format(network, format_of(paths["output"], None))
        for option, name in display.items():
            property_values(network, option, name)
        flow = _flow(network, options, paths.get("save"))
        _write(flow, paths, display)
        # The eigenvalues of a directed graph take a dense calculation.
        too_large = network.directed and network.n_nodes > MAX_DIRECTED_NODES
        summary = flow.summary(spectrum=not (too_large or "no_spectrum" in switches))
    if options.get("rule") == "spectral":
        summary = summary.drop(columns=["t_c", "cut"])
    print(
        summary.reset_index().to_string(
            index=False, float_format="{:.4g}".format, na_rep="-"
        )
    )
    if hint := flow._hint():
        print(f"{hint} The flag is --rule spectral.")


def _flow(network: Network, options: dict[str, Any], save: Path | None) -> Flow:
    """The flow. If a late step fails, the finished ones are saved beside `save`."""
    try:
        return rg_flow(network, **options)
    except AccuracyError as error:
        if save is None or error.flow is None or len(error.flow) == 1:
            raise
        partial = save.with_suffix(f".partial{save.suffix}")
        if os.path.lexists(partial):
            raise
        error.flow.save(partial)
        raise AccuracyError(f"{error} The finished levels are in {partial}.") from error


def _load(source: str, options: dict[str, Any]) -> Network:
    from .. import datasets, generators

    def only(*allowed: str) -> None:
        if extra := [name for name in options if name not in allowed]:
            raise ValueError(
                f"--{extra[0].replace('_', '-')} does not apply to {source}."
            )

    size, seed = options.get("size", 4000), options.get("seed", 0)
    models: dict[str, Callable[..., Network]] = {
        "ba": generators.ba_hypergraph,
        "er": generators.er_hypergraph,
        "static": generators.static_hypergraph,
    }
    if source in (*models, "rn"):
        only("size", "seed")
        if size < 2:
            raise ValueError(f"--size must be at least 2; got {size}.")
        if source == "rn":
            return generators.rn_hypertree(size, seed=seed)
        return models[source](size - size // 2, size // 2, seed=seed)
    if source == "demo":
        only()
        return datasets.load_les_miserables(as_network=True)
    if source in ("drug-classes", "drug-products", "primary-school", "qfin"):
        only("data")
        folder = options.get("data")
        if source == "qfin":
            return datasets.load_qfin(folder, as_network=True)
        if source == "primary-school":
            return datasets.load_primary_school(folder, as_network=True)
        unique = source == "drug-classes"
        return datasets.load_drug_classes(folder, unique=unique, as_network=True)
    only(*options.keys() - {"data", "size", "seed"})
    return read(source, as_network=True, **options)


def _check_outputs(paths: dict[str, Path], source: Path, *, force: bool) -> None:
    """Find every mistake in the file names before the work starts."""
    if (
        "membership" in paths
        and format_of(paths["membership"], None) not in TABLE_FORMATS
    ):
        raise ValueError("--membership needs a name that ends in .csv, .tsv or .xlsx.")
    if "figure" in paths and paths["figure"].suffix.lower() not in _FIGURES:
        raise ValueError(f"--figure needs a name that ends in {', '.join(_FIGURES)}.")
    files = list(paths.values())
    if "output" in paths and format_of(paths["output"], None) == "benson":
        files.remove(paths["output"])
        files += benson.file_names(paths["output"]).values()
    seen = {source.resolve()}
    for path in files:
        check_writable(path)
        if path.resolve() in seen:
            raise ValueError(f"{path} is named twice. Give each file its own name.")
        seen.add(path.resolve())
        if os.path.lexists(path) and not force:
            raise FileExistsError(f"{path} exists. Pass --force to overwrite it.")


def _write(flow: Flow, paths: dict[str, Path], display: dict[str, Any]) -> None:
    # The flow goes first: the rest can be made from it if anything fails.
    if "save" in paths:
        flow.save(paths["save"])
    if "output" in paths:
        write(flow[-1].network, paths["output"])
    if path := paths.get("membership"):
        table = flow.membership()
        header = ["kind", "id", *(f"level_{level}" for level in table.columns)]
        rows = (
            [*key, *ids] for key, ids in zip(table.index, table.to_numpy(), strict=True)
        )
        write_files({path: table_bytes(chain([header], rows), format_of(path, None))})
    if path := paths.get("figure"):
        from matplotlib.figure import Figure

        from ..plot import overview

        image = io.BytesIO()
        figure = overview(flow, figure=Figure(figsize=(11, 8.2), layout="constrained"))
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
        write_files({path: image.getvalue()})
    if path := paths.get("report"):
        from .. import report

        report(flow, path, **display)
