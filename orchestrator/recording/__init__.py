"""The record of a run: what is gathered, how it is stored, and how it is read back."""
