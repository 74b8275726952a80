"""What all figures and tables share: style, labels and the papers' numbers."""
