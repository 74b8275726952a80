"""Training acoustic models: Baum-Welch, state tying, long units and fMLLR."""
