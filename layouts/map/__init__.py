"""This package lays out the map that one draws on: its tools, its film and its figures."""
