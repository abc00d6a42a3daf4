"""Text in a Windows code page, and text that was read or written with the wrong one."""

import re
from functools import cache, lru_cache

_ALPHABETS = {
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "ąćęłńóśźż", "čćđšž", "äöüß"),
    "cp1252": ("àèéìòù", "àâçéèêëîïôûùœ", "áéíñóúü", "äöüß", "åäöæø"),
}
_WORD = re.compile(r"[^\W\d_]+")
_ITALIAN_WORD = re.compile(r"[a-z]*[àèéìòù]")
_LATIN = re.compile("[\0-\x7f\xa0-\u021b\u2000-\u22ff\u2700-\u27ff\ufeff]*")
_TITLE_WORDS = (
    "obchodný,deň,číslo,periódy,perióda,dopyt úspešný,ponuka úspešná,konečné,predbežné,časový,množství,nákup,"
    "marginální,výsledky,denního,vnitrodenní,kč,čr,týden,měsíc,součet,průměr,végleges,előzetes,összesen,"
    "granularità,quantità,liquidità"
)


def likely_page(content: bytes) -> str:
    """The page under which more words are in one language's letters. Italian has its accents on the last letter."""
    words = {
        page: {word for word in _WORD.findall(content.decode(page, "replace").lower()) if not word.isascii()}
        for page in _ALPHABETS
    }

    def fitting(page: str) -> int:
        accents = ({letter for letter in word if not letter.isascii()} for word in words[page])
        return sum(any(each <= set(alphabet) for alphabet in _ALPHABETS[page]) for each in accents)

    is_italian = all(map(_ITALIAN_WORD.fullmatch, words["cp1252"])) and fitting("cp1252") >= fitting("cp1250")
    return "cp1252" if is_italian or fitting("cp1252") > fitting("cp1250") else "cp1250"


@cache
def _bytes_of(page: str) -> dict[int, int]:
    """A byte that the page lacks is a control character to Windows, and a private one to LibreOffice."""
    letters = {byte: bytes([byte]).decode(page, "ignore") for byte in range(128, 256)}
    return {code: byte for byte, own in letters.items() for code in ([ord(own)] if own else [byte, 0xF100 + byte])}


@lru_cache(maxsize=8192)
def repaired(text: str) -> str:
    """UTF-8 that was read as a code page, put right. Real words never spell valid UTF-8 of Latin letters and signs."""
    for page in ("cp1252", "cp1250", "latin-1", "iso8859-2", "mac-roman"):
        table = _bytes_of(page)
        if all(letter.isascii() or ord(letter) in table for letter in text):
            try:
                original = text.translate(table).encode("latin-1").decode()
            except UnicodeDecodeError:
                continue
            if _LATIN.fullmatch(original):
                return original.lstrip("\ufeff")
    return text


def _misreadings(letter: str) -> str:
    """The letter, in either case, written in one page and read in another."""
    both = letter + letter.upper()
    return both + "".join(both.encode(a, "ignore").decode(b, "ignore") for a in _ALPHABETS for b in _ALPHABETS)


@cache
def _lost_letters() -> list[tuple[re.Pattern[str], str]]:
    def pattern(word: str) -> re.Pattern[str]:
        letters = "".join(letter if letter.isascii() else f"[?\ufffd{_misreadings(letter)}]" for letter in word)
        return re.compile(rf"(?<![\w?]){letters}(?![\w?])", re.I)

    euro = re.compile(r"(?<!\w)[?\ufffd¤](?=/M)")
    return [*((pattern(word), word) for word in _TITLE_WORDS.split(",")), (euro, "€")]


def with_lost_letters(title: str) -> str:
    """A page that lacks a letter writes `?`. Where that leaves a known word of a title, the word is put back."""
    if title.isascii() and "?" not in title:
        return title
    for pattern, word in _lost_letters():
        title = pattern.sub(word, title)
    return title
