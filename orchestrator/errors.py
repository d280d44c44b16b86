"""The two ways in which a run can fail to give a verdict, and the usual errors of files."""

from bus.text import library_text, tr


class InputError(Exception):
    """The user's file or argument is wrong. The message names the place and the cause."""


class RigError(Exception):
    """The rig itself failed: a block crashed, hung or never started, or a write failed."""


def unreadable(path: object, cause: object) -> InputError:
    return InputError(tr("{path}: cannot read: {cause}", path=path, cause=library_text(cause)))


def unwritable(path: object, error: OSError) -> InputError:
    cause = library_text(error.strerror)
    return InputError(tr("{folder}: cannot write there: {cause}", folder=path, cause=cause))


def too_new(path: object, format: object) -> InputError:
    message = tr("{path}: written by a newer sautk (format {format})", path=path, format=format)
    return InputError(message)
