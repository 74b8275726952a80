"""Methods: mixtures and baselines that a mapping describes, and the one engine that measures them."""
