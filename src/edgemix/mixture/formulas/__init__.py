"""What a node predicts, and how predictions are mixed. Each formula stands here once."""
