"""Periods, lengths, ranges and replies, derived from the declarations of the messages."""
