"""Questions that take many solves: thresholds, phase maps, sensitivity and front speed."""
