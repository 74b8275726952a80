"""`python -m edgemix`."""

from edgemix.cli.main import main

main()
