"""Class-based members: paths that ask for a word's class before they ask for the word."""
