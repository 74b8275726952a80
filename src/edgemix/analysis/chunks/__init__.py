"""The figures and tables of Bengio et al.'s experiment."""
