"""The two ways in which a run can fail to give a verdict."""


class InputError(Exception):
    """The user's file or argument is wrong. The message names the place and the cause."""


class RigError(Exception):
    """The rig itself failed: a block crashed, hung or never started, or a write failed."""
