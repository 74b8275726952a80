"""Pereira and Singer's experiment on words: Figure 4 and Table 1."""
