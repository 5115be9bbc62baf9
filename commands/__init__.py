"""This package is the `epifront` command. Each command parses, calls `epifront`, and prints."""
