"""Appendix Б and table В.1, each row shown from a physical cause."""
