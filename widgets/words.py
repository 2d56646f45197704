"""Numbers as a clinician reads them."""


def quantity(value: float, unit: str) -> str:
    """To three figures, with no exponent for everyday sizes."""
    return f"{float(f'{value:.3g}'):g} {unit}".strip()
