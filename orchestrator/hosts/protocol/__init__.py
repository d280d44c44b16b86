"""The rig's side of the block protocol, and what a block may put out."""
