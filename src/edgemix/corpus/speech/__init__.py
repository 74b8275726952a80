"""Sound files, transcripts and pronunciation dictionaries."""
