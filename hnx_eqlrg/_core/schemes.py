"""What becomes of weights when nodes merge. A new scheme is a row in `SCHEMES`."""

from typing import NamedTuple


class Scheme(NamedTuple):
    # Whether weights and masses add up in a merge. If not, they are reset to 1.
    adds_up: bool
    # Whether a level shows fitted weights. The sums still choose the next merges.
    is_fitted: bool = False


SCHEMES = {
    "equilibrium": Scheme(adds_up=True),
    "fitted": Scheme(adds_up=True, is_fitted=True),
    "binary": Scheme(adds_up=False),
}
