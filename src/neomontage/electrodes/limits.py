"""The largest electrode set and montage that we accept. Light to import."""

MAX_ELECTRODES = 512
# A float32 for each pair of channels, in both conditions of 1000 iterations.
_BYTES_PER_PAIR = 4 * 2 * 1000


def too_many(count: int, what: str = "electrodes") -> str:
    gigabytes = count * (count - 1) / 2 * _BYTES_PER_PAIR / 2**30
    return (
        f"{count} {what} are over the limit of {MAX_ELECTRODES}: the synchrony of all their pairs "
        f"takes about {gigabytes:.1f} GB of memory in 1000 iterations. Use fewer."
    )
