"""Tables of surprisal: for whole items, and for items that come a word or a region at a time."""
