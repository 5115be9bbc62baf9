"""This package lays out the explorer's Uncertainty tab."""
