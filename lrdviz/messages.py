"""Small helpers for the wording of errors and notes."""


def quoted(text: object, longest: int = 40) -> str:
    """Users' text for a message: short, and with control characters made visible."""
    text = str(text)
    return repr(text if len(text) <= longest else text[: longest - 1] + "…")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
