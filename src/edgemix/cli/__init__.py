"""The `edgemix` command."""
