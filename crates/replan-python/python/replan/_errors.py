"""The exceptions, which match the command's exit statuses."""


class ReplanError(Exception):
    """Any reason that replan has no answer."""


class InputError(ReplanError, ValueError):
    """The input or a keyword is wrong. The message names the place and the cause."""


class InfeasibleError(ReplanError):
    """No placement keeps the rules, or the given replicas cannot serve all demand. The message says why."""


class LimitError(ReplanError):
    """A limit on time or memory was hit before anything was found."""


class InternalError(ReplanError):
    """A bug in replan."""


class ReplanWarning(UserWarning):
    """The answer is right, but may not be what was wanted."""
