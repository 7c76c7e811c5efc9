"""The command line. `main` is its entry point, and commands/ has a module for each command."""
