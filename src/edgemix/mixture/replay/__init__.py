"""Replay: the paper's mixtures over a whole text, node by node."""
