"""Conformance: one block, ours or anyone's, tried case by case among the rest of ours."""
