"""What all models over token numbers share, and the simplest of those models."""
