"""The errors that videotex raises on purpose. Each message names the cause and the fix."""


class VideotexError(Exception):
    """A job could not be done. The command line exits with 1."""


class InputError(VideotexError):
    """An argument, an option or an input file is unusable. The command line exits with 2."""
