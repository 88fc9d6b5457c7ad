"""Numba kernels over plain arrays, priors, fitting and inference."""
