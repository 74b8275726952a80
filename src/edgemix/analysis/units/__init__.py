"""The figures and tables of Wu et al.'s experiment."""
