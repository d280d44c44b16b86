"""What joins a run to the outside: a bench, or the ground server."""
