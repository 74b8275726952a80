"""The figures and tables of the lecture's recogniser."""
