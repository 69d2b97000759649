"""The last touches to a figure's text: the fit's own words, type that suits its size, and fonts for other scripts."""

import textwrap
from functools import cache

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.text import Text

from bayesrisk.analysis.words import Words
from bayesrisk.output.figures import style

# In points. A journal's column has labels of about 8, and allows none under 6.
_NARROW_LABELS, _SMALLEST = 8.0, 6.5
_THINNER = 0.75


def finish(ax: Axes, words: Words | None) -> Axes:
    texts = _own_texts(ax)
    if words:
        for text in texts:
            text.set_text(words.reworded(text.get_text()))
    if style.is_narrow(ax):
        _shrink(ax, texts)
    width, height = style.inches_of(ax)
    for text, room in ((ax.title, width - 0.6), (ax.xaxis.label, width - 0.6), (ax.yaxis.label, height - 1.2)):
        letters = int(72 * room / (style.LETTER * float(text.get_fontsize())))
        text.set_text(textwrap.fill(text.get_text(), max(letters, 12)))
    style.place_legend(ax)
    for text in texts:
        if further := [font for character in set(text.get_text()) if (font := _font_for(character))]:
            text.set_fontfamily([*text.get_fontfamily(), *sorted(set(further))])
    return ax


def _own_texts(ax: Axes) -> list[Text]:
    legend = ax.get_legend()
    of_legend = legend.get_texts() if legend else []
    return [ax.title, ax.xaxis.label, ax.yaxis.label, *ax.texts, *of_legend]


def _shrink(ax: Axes, texts: list[Text]) -> None:
    legend = ax.get_legend()
    for text in set(texts) - set(legend.get_texts() if legend else ()):  # a legend is made to measure
        text.set_fontsize(max(_SMALLEST, float(text.get_fontsize()) * _NARROW_LABELS / 10))
    ax.tick_params(which="both", labelsize=_NARROW_LABELS - 1)
    for axis in (ax.xaxis, ax.yaxis):
        axis.get_offset_text().set_fontsize(_NARROW_LABELS - 1)
    for line in ax.lines:
        line.set(linewidth=_THINNER * line.get_linewidth(), markersize=_THINNER * line.get_markersize())


def _has(path: str, character: str) -> bool:
    try:
        return bool(font_manager.get_font(path).get_char_index(ord(character)))
    except (OSError, RuntimeError):  # a font that cannot be read has no characters
        return False


@cache
def _font_for(character: str) -> str | None:
    """An installed font that has a character which the usual one lacks. It is "" if none has it."""
    if character.isascii() or _has(font_manager.findfont(font_manager.FontProperties()), character):
        return None
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name))
    return next((font.name for font in fonts if "Last Resort" not in font.name and _has(font.fname, character)), "")


def unprintable(ax: Axes) -> str:
    """The characters of the labels that no installed font has."""
    characters = dict.fromkeys("".join(text.get_text() for text in _own_texts(ax)))
    return "".join(each for each in characters if _font_for(each) == "")


def font_note(characters: str) -> str:
    return (
        f"No installed font has the characters {characters}, so PNG and PDF figures show boxes for them. Install a "
        "font that has them, such as Noto Sans; or use SVG, or other names with --load-name."
    )
