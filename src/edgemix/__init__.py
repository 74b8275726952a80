"""Mixtures of edge-based prunings of prediction trees."""
