"""Probabilistic transducers: suffix trees, their mixtures, and shared-context graphs."""
