"""Fonts for a figure whose labels come from a user's file, in whatever script."""

from dataclasses import dataclass

from matplotlib import font_manager

USUAL_FAMILY = "DejaVu Sans"  # Matplotlib brings it. It has Latin, Greek and Cyrillic, but no Chinese.


@dataclass(frozen=True)
class Fonts:
    """The fonts chosen for a text."""

    families: list[str]  # Matplotlib takes each character from the first of them that has it.
    missing: str  # the characters that no font on this machine has
    are_truetype: bool


def _lacked_by(path: str, characters: set[str]) -> set[str]:
    """Return those of the characters that the font file cannot draw."""
    font = font_manager.get_font(path)
    return {each for each in characters if not font.get_char_index(ord(each))}


def fonts_for(text: str) -> Fonts:
    """Choose the usual font, and as many of the machine's own as it takes to write the text."""
    families, are_truetype = [USUAL_FAMILY], True
    missing = _lacked_by(font_manager.findfont(USUAL_FAMILY), set(filter(str.isprintable, text)))
    # Matplotlib's own list is made once, and so lacks any font that was installed since.
    paths = font_manager.findSystemFonts() if missing else []
    for path in sorted(
        paths, key=lambda each: (not each.lower().endswith(".ttf"), "bold" in each.lower(), each)
    ):
        try:
            lacked = _lacked_by(path, missing)
            if lacked != missing:
                font_manager.fontManager.addfont(path)
        except (RuntimeError, OSError, NotImplementedError):  # It is damaged, or holds only pictures.
            continue
        if lacked != missing:
            families.append(font_manager.get_font(path).family_name)
            are_truetype = are_truetype and path.lower().endswith(".ttf")
            missing = lacked
        if not missing:
            break
    return Fonts(families, "".join(sorted(missing, key=text.index)), are_truetype)
