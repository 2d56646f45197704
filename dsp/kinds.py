"""Which kinds of signal go with which roles."""

from myofit.dsp.stream import Kind, Role


def kind_for(role: Role, kind: Kind) -> Kind:
    """The nearest kind that the role allows: a level stays a level, and a vibration a vibration."""
    is_level = kind in ("envelope", "force")
    if role == "other":
        return kind
    if role == "feedback":
        return "force" if is_level else "piezo"
    return "envelope" if is_level else "raw"
