"""This package holds scenarios, habitats and measures, and reads files, links and presets."""
