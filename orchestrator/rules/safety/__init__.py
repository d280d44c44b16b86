"""The broad safety checks, judged against the true train."""
