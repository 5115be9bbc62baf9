"""Components and figures: pure functions from data to page."""
