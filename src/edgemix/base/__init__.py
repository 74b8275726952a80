"""What knows no model: arrays, errors, files, compiling, tidy tables and the saved container."""
