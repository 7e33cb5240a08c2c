"""The command `hnx-eqlrg`. Heavy imports wait until the arguments are parsed."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from .._options import FlowOptions, Option, declared, value_type

DATA_SETS = ("demo", "drug-classes", "drug-products", "primary-school", "qfin")
MODELS = ("ba", "rn", "er", "static")

# Files have their own flags for columns, and `aggregate` takes a dict.
_WITHOUT_OWN_FLAG = ("weight", "edge_col", "node_col", "aggregate")

_EXAMPLES = """examples:
  hnx-eqlrg demo
  hnx-eqlrg primary-school --rule spectral --n-vertices 11 --report school.html
  hnx-eqlrg papers.csv --n-nodes 200 --output coarse.json --membership groups.csv
  hnx-eqlrg drug-classes --largest-component --figure overview.png
  hnx-eqlrg ba --size 4000 --seed 1 --save ba.flow
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"hnx-eqlrg: error: {message} (see --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        from .._errors import AccuracyError
        from .command import run

        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            try:
                run(arguments)
            except BrokenPipeError:  # As under `| head`; Python would complain at exit.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            except (
                ValueError,
                TypeError,
                OSError,
                ImportError,
                MemoryError,
                AccuracyError,
            ) as error:
                _say("error", error)
                return 1
    except KeyboardInterrupt:
        _say("error", "Interrupted.")
        return 130
    return 0


def _say(kind: str, message: object) -> None:
    """One line, with the library's options spelled as this command's."""
    text = " ".join(str(message).splitlines())
    for pattern, flag in _AS_FLAGS:
        text = re.sub(pattern, flag, text)
    print(f"hnx-eqlrg: {kind}: {text}", file=sys.stderr)


_AS_FLAGS: list[tuple[str, Any]] = [
    (r"largest_component\(net\)", "--largest-component"),
    (r"\bweight=None", "--no-weight"),
    (r"\bcomments=False", "--no-comments"),
    (r"summary\(spectrum=False\)", "--no-spectrum"),
    (r"\b(comments|ignore_direction)=True", lambda m: _flag(m[1])),
    (
        r"\b(engine|decimal|delimiter|format|rule|mass|bipartite|members|weight)=",
        r"--\1 ",
    ),
    (
        r"(?<![\w'/.-])((?:edge|node|source|target)_col|hyperedge_weight"
        r"|n_(?:nodes|vertices|hyperedges|modes|threads)|max_(?:bytes|error))\b",
        lambda m: _flag(m[1]),
    ),
]


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _argument(kind: type, option: Option) -> dict[str, Any]:
    """An option's declaration in the terms of argparse."""
    text = re.sub(r'[`"]', "", " ".join(option.doc.split())).split(". ")[0].rstrip(".")
    text = text[0].lower() + text[1:]
    if kind is bool:
        three_way = option.default is None
        action = argparse.BooleanOptionalAction if three_way else "store_true"
        return {"action": action, "help": text}
    if option.default is not None:
        text += f" ({option.default})"
    metavar = {int: "N", float: "X"}.get(kind, "NAME")
    return {
        "type": str if metavar == "NAME" else kind,
        "metavar": metavar,
        "help": text,
    }


def _column(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hnx-eqlrg",
        usage="%(prog)s SOURCE [options]",
        description="Coarsen a hypergraph or graph, keeping how things diffuse on it,\n"
        "and print a table with a row per level.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.add_argument(
        "source",
        metavar="SOURCE",
        help=f"a file; a data set ({', '.join(DATA_SETS)}); or a model "
        f"({', '.join(MODELS)}). Write ./demo for a file with such a name",
    )
    parser.add_argument("--version", action="version", version=__version__)
    switch = argparse.BooleanOptionalAction

    add = parser.add_argument_group("flow").add_argument
    for name, (kind, option) in declared(FlowOptions).items():
        if name not in _WITHOUT_OWN_FLAG:
            add(_flag(name), **_argument(value_type(kind), option))
    add("--largest-component", action="store_true", help="leave out all other nodes")

    add = parser.add_argument_group("results").add_argument
    add("-o", "--output", metavar="FILE", help="the last level's network")
    add(
        "--membership",
        metavar="FILE",
        help="each node's supernodes (.csv, .tsv, .xlsx)",
    )
    add("--save", metavar="FILE", help="the whole flow, for load_flow")
    add("--figure", metavar="FILE", help="the overview figure (.png, .pdf, .svg)")
    add("--report", metavar="FILE", help="a web page that shows what merged (.html)")
    add("--label", metavar="NAME", help="the node property that names nodes in it")
    add("--color", metavar="NAME", help="the node property that colours them")
    add("--no-spectrum", action="store_true", help="leave lambda_2 out of the table")
    add("--force", action="store_true", help="overwrite files that exist")

    add = parser.add_argument_group("files").add_argument
    add("--format", help="such as csv, list, edges or hif (by the name and content)")
    add("--weight", type=_column, metavar="COLUMN", help="where the weights are")
    add(
        "--no-weight",
        action="store_const",
        const=None,
        dest="weight",
        help="ignore them",
    )
    for name, what in [
        ("edge", "hyperedges"),
        ("node", "vertices"),
        ("source", "sources of edges"),
        ("target", "targets of edges"),
    ]:
        text = f"the {what}, by name, or by position without a header"
        add(f"--{name}-col", type=_column, metavar="COLUMN", help=text)
    add("--directed", action="store_true", help="a table's edges have a direction")
    add("--encoding", help="such as cp1251 (detected)")
    add("--delimiter", type=lambda text: text.replace(r"\t", "\t"), help="(detected)")
    add("--decimal", metavar="MARK", help=". or , (detected)")
    add(
        "--comments",
        action=switch,
        help="whether lines that start with # or % are comments",
    )
    add("--sheet", help="the worksheet to read")
    add(
        "--max-bytes", type=int, metavar="N", help="the decompressed size limit (1 GiB)"
    )

    add = parser.add_argument_group("data sets and models").add_argument
    add("--data", metavar="FOLDER", help="where a data set's files are (downloaded)")
    add(
        "--size",
        type=int,
        metavar="N",
        help="a model's vertices plus hyperedges (4000)",
    )
    add("--seed", type=int, help="a model's seed (0)")
    return parser
