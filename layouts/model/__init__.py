"""This package shows a model: its flow diagram, its editor, and what its verdict assumes."""
