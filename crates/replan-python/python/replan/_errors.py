"""The exceptions, which match the command's exit statuses."""

from collections.abc import Iterable
from typing import Any


class ReplanError(Exception):
    """Any reason that replan has no answer."""


class InputError(ReplanError, ValueError):
    """The input or a keyword is wrong. The message names the place and the cause."""


class InfeasibleError(ReplanError):
    """No placement keeps the rules, or the given replicas cannot serve all demand. The message says why.

    Attributes:
        rules: Rules that cannot be kept together, in words.
        fewest_replicas: The fewest replicas that keep the other rules, if the greatest count is at fault.
        most_replicas: The most that do, if the least count is.
        least_distance: The least `max_distance` that goes with the other rules, if that is at fault.
        even_with_all: What is broken even with a replica at every candidate.
        shortfall: The demand for which the capacities have no room.
        sites: The sites that the reason is about, such as one that nothing can serve.
    """

    def __init__(
        self,
        message: str = "",
        rules: Iterable[str] = (),
        fewest_replicas: int | None = None,
        most_replicas: int | None = None,
        least_distance: float | None = None,
        even_with_all: str | None = None,
        shortfall: float | None = None,
        sites: Iterable[Any] = (),
    ) -> None:
        super().__init__(message)
        self.rules, self.sites = list(rules), list(sites)
        self.fewest_replicas, self.most_replicas = fewest_replicas, most_replicas
        self.least_distance, self.even_with_all, self.shortfall = least_distance, even_with_all, shortfall


class LimitError(ReplanError):
    """A limit on time or memory was hit before anything was found."""


class InternalError(ReplanError):
    """A bug in replan."""


class ReplanWarning(UserWarning):
    """The answer may be to another question than the one that was meant. The message names the keyword that decides."""
