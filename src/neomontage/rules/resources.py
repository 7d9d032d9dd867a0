"""What jobs ask of a scheduler."""

from collections.abc import Callable

from neomontage.rules import Wildcards

# The priority of quick jobs that read the user's files, so that a mistake shows before long ones.
CHECK_FIRST = 100


def more_on_retry(amount: float | Callable[[Wildcards], float]) -> Callable[[Wildcards, int], int]:
    """A resource that grows with each attempt."""
    return lambda wildcards, attempt: (
        attempt * int(amount(wildcards) if callable(amount) else amount)
    )
