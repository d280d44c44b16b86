"""One block in the rack, with a test in place of the railway and the other blocks.

`rig` runs the cycle, `wires` drives the block's inputs, and `line` is the other end of RS-485.
"""
