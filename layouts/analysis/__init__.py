"""This package lays out the tabs whose questions take many solves."""
