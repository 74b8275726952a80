"""From sound to normalised cepstral features."""
