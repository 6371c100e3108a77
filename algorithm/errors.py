"""The errors graphline raises on purpose. Each message names the cause and the mend."""


class GraphlineError(Exception):
    """A failure that graphline can explain. The command line exits 1."""


class InputError(GraphlineError, ValueError):
    """The input or the options are at fault, so trying again will not help. The command line exits 2.

    Examples:
        >>> from graphline import InputError, embed
        >>> try:
        ...     embed([(0, 1)], method="quick")
        ... except InputError as error:
        ...     print(error)
        There is no method 'quick'. Use 'refined' or 'paper'.
    """


class TransientError(GraphlineError):
    """A passing fault, such as a restarting server: the only kind that a flow retries."""
