"""Hidden Markov models: their units, graphs, output densities and posteriors."""
