"""What each character is to the rules for raw text, by Unicode's own properties."""

import unicodedata
from collections.abc import Mapping
from functools import cache

import numpy as np
import regex

from edgemix.base.arrays import Array

# Those from LOWER to INVISIBLE continue a word. A STOP is a sentence terminal, such as a
# full stop. A FIRM_STOP is one that needs no space after it, as in Chinese.
SPACE, NEWLINE, LOWER, UPPER, DIGIT, MARK, INVISIBLE, STOP, FIRM_STOP = range(9)
CLOSER, FINAL_QUOTE, QUOTE, INITIAL_QUOTE, DASH, COMMA, SYMBOL = range(9, 16)
MID_LETTER = 16  # a symbol that may stand inside a word
_CLASS_OF_CATEGORY = {
    **dict.fromkeys(["Zs", "Zl", "Zp", "Cc"], SPACE),
    **dict.fromkeys(["Lu", "Lt", "Lo", "Lm"], UPPER),  # a caseless letter may start a sentence
    **dict.fromkeys(["Nd", "Nl", "No"], DIGIT),
    **dict.fromkeys(["Mn", "Mc", "Me"], MARK),
    "Ll": LOWER,
    "Cf": INVISIBLE,
}
# Later lines win.
_CLASS_OF_SET = {
    r"\p{Ll}--\p{Sentence_Break=Lower}": UPPER,  # Georgian has small letters and no capitals.
    r"\p{Sentence_Break=SContinue}": COMMA,
    r"\p{Pd}": DASH,
    r"\p{Quotation_Mark}--\p{Ps}": QUOTE,
    r"\p{Pi}": INITIAL_QUOTE,
    r"\p{Pf}": FINAL_QUOTE,
    r"\p{Pe}": CLOSER,
    r"\p{Sentence_Terminal}": FIRM_STOP,
    r"[\p{Sentence_Terminal}&&[\p{ASCII}\p{Block=General_Punctuation}]]\u2026": STOP,  # or three
    r"\u200b\ufeff": SPACE,  # The second is the byte-order mark of a file that was joined on.
    r"_": LOWER,
    r"\n": NEWLINE,
}
# Since `rules` 2. Hebrew's geresh and Armenian's marks may also end a word.
_INSIDE_WORDS = {"\u00b7\u05f4": MID_LETTER, "\u05f3\u055a\u055b\u055c\u055e\u055f": MARK}
_EMOJI = r"[\p{Extended_Pictographic}\p{Regional_Indicator}\p{Emoji_Modifier}]"
_ONE_CHARACTER_WORDS = ((0x3041, 0x30FF), (0x3400, 0x9FFF), (0xF900, 0xFAFF))  # kana and Han
_FIRST_PLANES = 0x20000  # Later planes hold mostly Han, so their characters stand alone.
_LATE_IGNORABLES = range(0xE0000, 0xE1000)  # tags and variation selectors
_LATE_CHARACTERS = set(map(chr, _LATE_IGNORABLES))
TABLE_SIZE = _LATE_IGNORABLES.stop

IGNORABLE = regex.compile(r"[\p{Default_Ignorable_Code_Point}--\p{Join_Control}]", regex.V1)
UNSPACED = regex.compile(r"\p{Line_Break=Complex_Context}{20,}")  # Thai, Lao, Khmer, Burmese
GRAPHEME = regex.compile(r"\X")


@cache
def character_classes(words: frozenset[str], rules: int, characters: bool) -> Array:
    """The class of each code point. `words` are from `late_ignorables`."""
    text = np.arange(_FIRST_PLANES, dtype="<u4").tobytes().decode("utf-32-le", "surrogatepass")
    classes = np.full(TABLE_SIZE, SYMBOL, np.uint8)
    classes[: len(text)] = [
        _CLASS_OF_CATEGORY.get(c, SYMBOL) for c in map(unicodedata.category, text)
    ]
    for first, last in _ONE_CHARACTER_WORDS:
        script = classes[first : last + 1]
        script[script == UPPER] = SYMBOL
    for members, kind in _CLASS_OF_SET.items():
        for run in regex.finditer(f"[{members}]+", text, regex.V1):
            classes[run.start() : run.end()] = kind
    for members, kind in _INSIDE_WORDS.items() if rules > 1 else ():
        classes[list(map(ord, members))] = kind
    # Emoji then run together as digits do, and are parted only where a grapheme ends.
    for emoji in regex.findall(_EMOJI, text) if characters and rules > 1 else ():
        if classes[ord(emoji)] == SYMBOL:
            classes[ord(emoji)] = DIGIT
    classes[_LATE_IGNORABLES.start :] = INVISIBLE
    classes[list(map(ord, words))] = SYMBOL
    return classes


def late_ignorables(words: Mapping[str, int]) -> frozenset[str]:
    """Those of a model's words that format 1 counted, and today's rules would drop."""
    return frozenset(words.keys() & _LATE_CHARACTERS)
