"""Diffusion in 400-digit arithmetic, sharing no code with the package."""

import functools
from decimal import Decimal, localcontext

import numpy as np


def precisely(function):
    @functools.wraps(function)
    def wrapped(*args):
        with localcontext(prec=400):
            return function(*args)

    return wrapped


def _masses_and_flows(level):
    """The masses, and `diag(q) - A` as a dict for each row."""
    mass = [Decimal(m) for m in level.nodes["mass"]]
    rows, links = [{k: Decimal(0)} for k in range(len(mass))], level.adjacency.tocoo()
    for i, j, weight in zip(
        *(c.tolist() for c in links.coords), links.data, strict=True
    ):
        if i != j:
            rows[i][j] = -Decimal(weight)
            rows[j][j] += Decimal(weight)
    return mass, rows


@precisely
def count_below(level, rate):
    """How many of an undirected level's eigenvalues are lower, by Sylvester's law."""
    mass, rows = _masses_and_flows(level)
    for k, row in enumerate(rows):
        row[k] -= Decimal(rate) * mass[k]
    count = 0
    for k in sorted(range(len(rows)), key=lambda k: len(rows[k])):
        pivot = rows[k].pop(k)
        count += pivot < 0
        for i in rows[k]:
            factor = rows[i].pop(k) / pivot
            for j, value in rows[k].items():
                rows[i][j] = rows[i].get(j, 0) - factor * value
    return count


def assert_eigenvalues(level, rates, rtol, n_components=1):
    for position, rate in enumerate(rates, n_components):
        assert count_below(level, rate * (1 - rtol)) <= position
        assert count_below(level, rate * (1 + rtol)) > position


@precisely
def propagator(level, t):
    """`exp(-L t)` as decimals, by squaring a Taylor series."""
    mass, rows = _masses_and_flows(level)
    root, size = np.array([m.sqrt() for m in mass]), len(mass)
    flows = np.array([[row.get(j, Decimal(0)) for j in range(size)] for row in rows])
    step = -Decimal(t) * flows / np.outer(root, root)
    squarings = int(abs(step).max()).bit_length() + 20
    step /= 2**squarings
    total = term = np.eye(size, dtype=object)
    for order in range(1, 16):
        term = term @ step / order
        total = total + term
    for _ in range(squarings):
        total = total @ total
    return total
