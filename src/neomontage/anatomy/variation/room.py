"""Whether a head has room for its layers. Light to import."""

import math

_LEAST_BRAIN = 0.5  # Of the head's radius.


def lack_of_room(depth_mm: float, circumference_cm: float) -> str:
    """Why layers that reach so deep cannot be; empty if they can."""
    radius_mm = 10 * circumference_cm / math.tau
    if depth_mm <= (1 - _LEAST_BRAIN) * radius_mm:
        return ""
    return (
        f"scalp, skull and CSF (twice csf_mm at the vertex) reach {depth_mm:.3g} mm deep, which "
        f"leaves no room for a brain in a head of {circumference_cm:.3g} cm. Keep them within "
        f"{(1 - _LEAST_BRAIN) * radius_mm:.0f} mm together, and give each in mm."
    )
