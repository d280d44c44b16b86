"""The ways to explore: each says which run is played under which number."""
