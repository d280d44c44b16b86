"""Conformance: one block, ours or anyone's, played among ours and judged by the rules."""
