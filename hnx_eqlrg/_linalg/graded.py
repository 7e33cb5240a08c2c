"""Dense spectra in which even the smallest eigenvalue has all its digits.

An ordinary eigensolver errs by a share of the largest eigenvalue. Eliminating the
fastest node again and again only adds positive numbers, and so loses nothing.
"""

import numpy as np
from scipy.linalg.lapack import dgejsv

from .._core.network import Network, components_of
from .._errors import AccuracyError
from .dense import eigvals

# An ordinary eigensolver leaves seven digits of an eigenvalue this far below the top.
RESOLVED = 1e-9
# Nodes are eliminated until the fastest is this much slower, which costs as many.
_STAGE = 1e-2
_SMALLEST = np.finfo(float).smallest_subnormal


def graded_modes(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """An undirected network's rising non-zero eigenvalues, and their vectors."""
    chain = _Chain(network)
    root = np.sqrt(network.mass)
    factor = np.zeros((network.n_nodes, network.n_nodes - components_of(network)[0]))
    # Its columns give `L = factor @ factor.T`, and differ in little but their scale.
    for column in factor.T:
        node, shares, total = chain.eliminate_fastest()
        column[chain.rows] = -shares
        column[node] = 1
        column *= np.sqrt(total) / root
    # Jacobi's method is blind to the scale of columns. Here it finds left vectors only.
    values, vectors, _, work, _, failed = dgejsv(factor, joba=0, jobv=3, jobr=0, jobp=0)
    if failed:
        raise AccuracyError(
            "The eigenvalues did not converge, because the weights span too many "
            "orders of magnitude. Remove the weakest links."
        )
    rates = np.ldexp(values * (work[0] / work[1]), chain.exponent // 2) ** 2
    return np.maximum(rates[::-1], _SMALLEST), vectors[:, ::-1]


def graded_eigenvalues(network: Network) -> np.ndarray:
    """A directed graph's non-zero eigenvalues by rising real part, to six digits."""
    chain, n_components = _Chain(network), components_of(network)[0]
    count = network.n_nodes - n_components
    rates = np.empty(count, dtype=complex)
    while count:
        top, root = chain.rates().max(), np.sqrt(chain.mass)
        laplacian = (np.diag(chain.flows.sum(axis=0)) - chain.flows) / root / top
        found = eigvals(laplacian / root[:, None], symmetric=False)
        found = found[n_components : n_components + count]
        rates[: len(found)] = found * top * 2.0**chain.exponent
        count = int((found.real < RESOLVED).sum())
        while count and chain.rates().max() > _STAGE * top:
            chain.eliminate_fastest(pass_mass_on=True)
    rates.real = np.maximum(rates.real, _SMALLEST)
    return rates[np.argsort(rates.real, kind="stable")]


class _Chain:
    """The flows among the nodes that are left, in the unit `2 ** exponent`."""

    def __init__(self, network: Network) -> None:
        self.flows = network.adjacency.toarray()
        np.fill_diagonal(self.flows, 0)
        self.mass, self.rows = network.mass.copy(), np.arange(network.n_nodes)
        # Scaling up, by an even power of two, gives subnormal weights their digits.
        top = np.frexp(self.rates().max())[1]
        self.exponent = 2 * int(np.clip(top // 2 - 450, -100, 0))
        self.flows = np.ldexp(self.flows, -self.exponent)

    def rates(self) -> np.ndarray:
        return self.flows.sum(axis=0) / self.mass

    def eliminate_fastest(
        self, pass_mass_on: bool = False
    ) -> tuple[int, np.ndarray, float]:
        """Its row, the shares of its outflow that the rest got, and that outflow."""
        swap = [int(self.rates().argmax()), -1]
        for array in (self.flows, self.flows.T, self.mass, self.rows):
            array[swap] = array[swap[::-1]]
        node, inflow, outflow = self.rows[-1], self.flows[-1, :-1], self.flows[:-1, -1]
        total = outflow.sum()
        if pass_mass_on:
            self.mass[:-1] += self.mass[-1] * (inflow / total)
        self.flows, self.mass = self.flows[:-1, :-1], self.mass[:-1]
        self.rows = self.rows[:-1]
        # Divide the larger of the two, so that the share does not underflow.
        larger = np.maximum.outer(outflow, inflow)
        larger /= total
        larger *= np.minimum.outer(outflow, inflow)
        self.flows += larger
        np.fill_diagonal(self.flows, 0)
        return int(node), outflow / total, float(total)
