"""Where blocks run: in this process, or one process each. Both give the same trace."""
