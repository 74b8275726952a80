"""Mixtures over prunings: the formulas, the replay engine and the online tree."""
