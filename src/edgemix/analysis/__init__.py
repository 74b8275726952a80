"""Statistics, tables and figures, made from tidy tables alone."""
