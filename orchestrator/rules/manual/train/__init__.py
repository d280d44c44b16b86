"""What the true train does. The whole system answers for these rules."""
