"""Methods: mixtures and baselines that mappings describe, and the engine that measures them."""
