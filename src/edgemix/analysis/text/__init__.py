"""The figures and tables on language models."""
