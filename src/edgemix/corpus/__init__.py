"""Bytes in, integer arrays out: reading files, tokenizing, vocabularies and data sets."""
