"""Bytes as symbols, coded for real. It is an experiment, and no format to keep files in."""
