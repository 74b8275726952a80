"""The decoding network, and the beam search through it."""
