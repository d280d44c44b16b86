"""Measurements, run by `make bench` and `make study`. No test depends on a timing."""
