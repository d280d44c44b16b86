"""The cycle: a rack and a railway, played through a scenario."""
