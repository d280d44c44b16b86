"""Runs the blocks and the railway on one virtual clock, injects faults and judges the record."""
