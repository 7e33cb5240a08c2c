"""Numerical engines: the time `t_c`, the pairs above the cut, and spectra."""
