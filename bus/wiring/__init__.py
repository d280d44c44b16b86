"""The units, the wires between them, and what those carry."""
