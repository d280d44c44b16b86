"""Speed supervision: the thresholds, what Vp may and may not be, and no action without cause."""
