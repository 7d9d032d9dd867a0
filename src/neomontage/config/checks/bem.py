"""What a BEM of a given size costs, and the largest that we accept."""

from neomontage.config.settings import Settings

MAX_VERTICES = 5000
FULL_VERTICES = 2562


def memory_mb(vertices: int) -> int:
    """The assembly's peak: the packed matrix of 7 unknowns a vertex, and its unpacked blocks."""
    return int(1000 + 9 * (24.5 + 27) * vertices**2 / 2**20)


def minutes(vertices: int) -> int:
    """A generous bound on one BEM job on one core."""
    return int(10 + 20 * (vertices / FULL_VERTICES) ** 3)


def check(settings: Settings) -> None:
    vertices = settings["bem"]["vertices"]
    if vertices > MAX_VERTICES:
        raise settings.error(
            ("bem", "vertices"),
            f"{vertices} vertices a shell would need about {memory_mb(vertices) / 1024:.0f} GB of "
            f"memory. The limit is {MAX_VERTICES}; {FULL_VERTICES} is enough for publication.",
        )
