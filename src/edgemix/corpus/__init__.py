"""Bytes in, integer arrays out: sources, decoding, tokenising, vocabularies, splits."""
