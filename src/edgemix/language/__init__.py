"""Language models as users meet them: over words, with files and saved models."""
