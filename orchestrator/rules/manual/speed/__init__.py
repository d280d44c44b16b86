"""Speed supervision: the thresholds, and what Vp may and may not be."""
