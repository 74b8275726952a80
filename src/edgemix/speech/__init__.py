"""A speech recogniser."""
