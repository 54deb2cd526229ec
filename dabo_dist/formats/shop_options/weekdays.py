"""Days of the week as people type them: "Mon-Fri", "Mo, Mi", "lunes a viernes", "weekends"."""

import re

from dabo_dist.errors import InputError
from dabo_dist.formats.words.vocabulary import fold

NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EVERY_DAY = frozenset(range(7))

# A day may be cut short anywhere. Spellings that are no such beginning follow a slash.
_LANGUAGES = (
    "mondays tuesdays wednesdays/weds thursdays fridays saturdays sundays",
    "montags dienstags mittwochs donnerstags freitags samstags/sonnabend sonntags",
    "lunes martes miercoles jueves viernes sabados domingos",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "segunda terca quarta quinta sexta sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "poniedzialek/pn wtorek sroda czwartek piatek/pt sobota/sb niedziela/nd",
    "pazartesi/pzt sali carsamba persembe cuma cumartesi/cmt pazar",
    "понедельник/пн вторник среда четверг/чт пятница/пт суббота/сб воскресенье/вс",  # noqa: RUF001
    "周一 周二 周三 周四 周五 周六 周日",
    "月曜日 火曜日 水曜日 木曜日 金曜日 土曜日 日曜日",
)
_PHRASES = {
    r"\b(week|work|working) ?days?\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"\b(daily|every ?day|always)\b|\b24/7\b": "mon-sun",
    r"\.|:|-feira|\b(from|on|every|and|und|et|y|e)\b|[,;&+/]": " ",
    r"\s*(-|\b(to|through|thru|till?|until|bis|a|au|al)\b|[至到])\s*": "-",
}


def weekdays(text: str) -> frozenset[int]:
    """Monday is 0. A range may pass Sunday. There are none in a text of only commas and spaces."""
    plain = fold(text)
    for phrase, meaning in _PHRASES.items():
        plain = re.sub(phrase, meaning, plain)
    ranges = [part.split("-") for part in plain.split()]
    meanings = {_days(ranges, language) for language in _LANGUAGES} - {None}
    if len(meanings) > 1:
        raise InputError(f"{text.strip()!r} means other days in another language: write them out")
    if (days := next(iter(meanings), None)) is None:
        raise InputError(
            f"cannot read {text.strip()!r} as days or hours: "
            'write them as in "Mon-Fri 06:00-10:00, 10:30-14:00"'
        )
    return days


def _days(ranges: list[list[str]], language: str) -> frozenset[int] | None:
    days: set[int] = set()
    for names in ranges:
        ends = [day for name in names if (day := _day(name, language)) is not None]
        if len(ends) < len(names) or len(ends) > 2:
            return None
        days.update((ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1))
    return frozenset(days)


def _day(name: str, language: str) -> int | None:
    days = [day.split("/") for day in fold(language).split()]
    whole = [at for at, spellings in enumerate(days) if name in spellings]
    begun = [at for at, spellings in enumerate(days) if spellings[0].startswith(name)]
    fitting = whole or begun
    return fitting[0] if len(fitting) == 1 else None


def format_days(days: frozenset[int]) -> str:
    """Such as "Mon-Wed,Fri"."""
    runs = re.finditer("x+", "".join("x" if day in days else " " for day in range(7)))
    return ",".join("-".join(dict.fromkeys([NAMES[r.start()], NAMES[r.end() - 1]])) for r in runs)
