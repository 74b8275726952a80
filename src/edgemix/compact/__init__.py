"""Read-only models that are pruned, quantised and packed into bits."""
