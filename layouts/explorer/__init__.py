"""This package lays out the explorer: its page, verdict, animation and charts."""
