"""A module or folder for each key of the config's `run`: arrays in, tidy tables out."""
