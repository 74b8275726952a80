"""Wu et al.'s experiment: long and short units that learn from the same speech."""
