"""The lecture's systems and language models, judged by word errors."""
