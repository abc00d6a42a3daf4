"""The names of months and weekdays, in full or cut short, in the languages of the markets and in German."""

from functools import lru_cache

from spotlake.parsing.text import fold

_MONTHS = (
    "january february march april may june july august september/sept october november december",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "leden/ledna unora brezen/brezna duben/dubna kveten/kvetna cerven/cervna/cvn/cer cervenec/cervence/cvc "
    "srpen/srpna zari rijen/rijna listopadu prosinec/prosince",
    "januara februara marec/marca aprila maja juna jula augusta septembra oktober/oktobra novembra decembra",
    "januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
    "januar februar marz/mrz april mai juni juli august september oktober november dezember",
    "i ii iii iv v vi vii viii ix x xi xii",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "pondeli utery streda ctvrtek patek sobota nedele",
    "pondelok utorok streda stvrtok piatok sobota nedela",
    "hetfo/h kedd/k szerda csutortok pentek/p szombat vasarnap/v",
    "luni marti miercuri/mie joi vineri sambata duminica",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
)


def _places(word: str, languages: tuple[str, ...], shortest: int) -> set[int]:
    """Where the word stands in these lists: as a whole name, or else as the start of one."""
    word = fold(word)
    names = [(at, name) for each in languages for at, forms in enumerate(each.split()) for name in forms.split("/")]
    whole = {at for at, name in names if name == word}
    return whole or {at for at, name in names if len(word) >= shortest and name.startswith(word)}


@lru_cache(maxsize=1024)
def month_named(word: str) -> int | None:
    found = _places(word, _MONTHS, 3)
    return found.pop() + 1 if len(found) == 1 else None


@lru_cache(maxsize=1024)
def weekdays_named(word: str) -> frozenset[int]:
    """Monday is 0. A short form may stand for several."""
    return frozenset(_places(word, _WEEKDAYS, 2))
