"""Memory images and record files."""
