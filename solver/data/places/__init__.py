"""This package finds real places by name, the towns on a map, and when the front reaches them."""
