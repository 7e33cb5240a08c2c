"""What the heat capacity says about scales: its plateau and its peaks."""

import math
from dataclasses import dataclass
from typing import Unpack

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from .._errors import check_between
from .._options import InputOptions
from .._signatures import takes_options
from .inputs import LevelLike, as_level
from .thermodynamics import thermodynamics

# Below this the heat capacity is flat because nothing happens.
_LEAST_PLATEAU = 0.1


@dataclass(frozen=True)
class SpectralDimension:
    """The result of :func:`spectral_dimension`. All is NaN without a plateau.

    Attributes
    ----------
    value : float
        Twice the median heat capacity in the window.
    t_min, t_max : float
        The fitting window.

    See Also
    --------
    spectral_dimension : Makes the estimate.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> eq.spectral_dimension(nx.cycle_graph(300)).has_plateau
    True
    """

    value: float = math.nan
    t_min: float = math.nan
    t_max: float = math.nan

    @property
    def has_plateau(self) -> bool:
        """Whether a spectral dimension was found."""
        return not math.isnan(self.value)

    def __str__(self) -> str:
        if not self.has_plateau:
            return "no plateau"
        return f"d_s = {self.value:.2f} for t from {self.t_min:.3g} to {self.t_max:.3g}"


@takes_options
def spectral_dimension(
    net: LevelLike,
    *,
    flatness: float = 0.1,
    min_decades: float = 1.0,
    **options: Unpack[InputOptions],
) -> SpectralDimension:
    """Estimate ``d_s`` from the widest plateau of the heat capacity, at ``d_s / 2``.

    Where the density of eigenvalues goes as ``λ ** (d_s / 2 - 1)``, the heat capacity
    is constant. The paper reads the plateau off a figure; finding it is our addition.

    Parameters
    ----------
    net : network, Level or DataFrame
        Or one level's rows of a :func:`thermodynamics` table, such as an ensemble's.
    flatness : float
        How far the heat capacity may stray from the plateau, relatively.
    min_decades : float
        The narrowest window that counts as a plateau.
    {options}

    Returns
    -------
    SpectralDimension
        The ``value`` and its window of times, or NaN without a plateau.

    See Also
    --------
    thermodynamics : The heat capacity itself.
    characteristic_times : Its peaks.

    References
    ----------
    Yi, Yang, Goh and Lee, "Equilibrium-preserving Laplacian renormalization group",
    arXiv:2507.04977, Sec. I D of the supplement.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> round(eq.spectral_dimension(nx.cycle_graph(300)).value, 1)
    1.0
    >>> print(eq.spectral_dimension(nx.complete_graph(30)))
    no plateau
    """
    check_between("flatness", flatness, 0, 1)
    check_between("min_decades", min_decades, 0)
    times, capacity = _curve(net, options)
    decades = np.log10(times)
    start = end = 0
    for first in np.flatnonzero(capacity > _LEAST_PLATEAU):
        high = np.maximum.accumulate(capacity[first:])
        low = np.minimum.accumulate(capacity[first:])
        last = first + np.count_nonzero(high - low <= flatness * (high + low)) - 1
        if decades[last] - decades[first] > decades[end] - decades[start]:
            start, end = int(first), int(last)
    width = decades[end] - decades[start]
    if width < min_decades - 1e-9:
        return SpectralDimension()
    # The median, because the ends of the window already bend away.
    height = np.median(capacity[start : end + 1])
    return SpectralDimension(float(2 * height), float(times[start]), float(times[end]))


@takes_options
def characteristic_times(
    net: LevelLike, *, prominence: float = 0.05, **options: Unpack[InputOptions]
) -> pd.DataFrame:
    """The peaks of the heat capacity: times at which many modes die together.

    Each peak marks a scale, such as that of the communities. The heat capacity is the
    paper's, and the search for its peaks is our addition.

    Parameters
    ----------
    net : network, Level or DataFrame
        As in :func:`spectral_dimension`.
    prominence : float
        How far a peak must stand out.
    {options}

    Returns
    -------
    DataFrame
        ``t``, ``heat_capacity`` and ``prominence``, a row per peak.

    See Also
    --------
    thermodynamics : The heat capacity itself.
    spectral_dimension : Its plateau.

    References
    ----------
    Yi, Yang, Goh and Lee, "Equilibrium-preserving Laplacian renormalization group",
    arXiv:2507.04977, Sec. I D of the supplement.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> len(eq.characteristic_times(nx.ring_of_cliques(4, 10)))
    2
    """
    check_between("prominence", prominence, 0)
    times, capacity = _curve(net, options)
    peaks, found = find_peaks(capacity, prominence=prominence)
    rows = []
    for peak, stands_out in zip(peaks, found["prominences"], strict=True):
        # The top of a parabola through three points lies between the grid's times.
        near = slice(peak - 1, peak + 2)
        parabola = np.polyfit(np.log(times[near] / times[peak]), capacity[near], 2)
        shift = -parabola[1] / (2 * parabola[0]) if parabola[0] < -1e-9 else 0.0
        rows.append(
            (times[peak] * math.exp(shift), np.polyval(parabola, shift), stands_out)
        )
    return pd.DataFrame(rows, columns=["t", "heat_capacity", "prominence"], dtype=float)


def _curve(net: LevelLike, options: InputOptions) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(net, pd.DataFrame) and "heat_capacity" in net:
        table = net
    else:
        table = thermodynamics(as_level(net, options))
    table = table[table["t"] > 0].sort_values("t")
    if table.empty or table["t"].duplicated().any():
        raise ValueError(
            "The table must hold exactly one curve. Select a level, as in "
            "table[table.level == 0]."
        )
    return table["t"].to_numpy(), table["heat_capacity"].to_numpy()
