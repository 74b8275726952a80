"""From files, archives and standard input to UTF-8 text."""
