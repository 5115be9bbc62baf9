"""This package lays out the map that one draws on: its tools, its frames and its figures."""
