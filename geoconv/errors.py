"""The two kinds of error that geoconv raises, and how its messages name options.

A message is written once, with the command's flags. Flags that have values stand between
backticks: "pass `--epoch 2020.5`". The command drops the backticks, and the library rewrites the
flags as keywords: "pass epoch=2020.5".
"""

import re
from collections.abc import Iterable, Mapping

__all__ = ["DataError", "UsageError"]

_KEYWORDS = {"from": "source", "layer": "sheet"}
_SWITCHES = ("strict", "west_positive", "allow_ballpark", "download", "factors")
_NUMERIC = ("epoch", "out_epoch", "skip_rows", "default_height", "digits")
_MARKED = r"`(--[a-z][^`]*)`"
#: Alone, a flag stands between words. In quotes, it is part of another program's command.
_ALONE = r'"pyproj [^"]*"|(?<![\w"/-])--([a-z]+(?:-[a-z]+)*)(?![\w=-])'


def flag(keyword: str) -> str:
    return "--from" if keyword == "source" else f"--{keyword.replace('_', '-')}"


def marked(options: Mapping[str, str]) -> str:
    """Options, by their keywords, as a message holds them. A switch has the value "True"."""
    import shlex

    def word(key: str, value: str) -> str:
        typed = value if re.fullmatch(r"[\w,.:+/-]+", value) else shlex.quote(value)
        return flag(key) if value == "True" else f"{flag(key)} {typed}"

    return f"`{' '.join(word(key, value) for key, value in options.items())}`"


def as_flags(text: str) -> str:
    """A message as the command prints it."""
    return re.sub(_MARKED, r"\1", text) if "`--" in text else text


def as_keywords(text: str) -> str:
    """A message as the library gives it.

    >>> as_keywords("Pass `--from utm --epoch 2020.5`, or drop --strict and --in-unit.")
    'Pass source="utm", epoch=2020.5, or drop strict=True and in_unit=.'
    """

    def with_values(found: re.Match[str]) -> str:
        words = re.findall(r"""--([a-z-]+)(?: (?!--)((?:'[^']*'|"[^"]*"|[^\s'"])+))?""", found[1])
        return ", ".join(_keyword(name, value or "True") for name, value in words)

    if "--" not in text:
        return text
    text = re.sub(_MARKED, with_values, text)
    return re.sub(_ALONE, lambda found: _keyword(found[1]) if found[1] else found[0], text)


def _keyword(word: str, typed: str = "") -> str:
    import shlex

    name = _KEYWORDS.get(word, word.replace("-", "_"))
    if not typed:
        return f"{name}=True" if name in _SWITCHES else f"{name}="
    value = shlex.split(typed)[0]
    if value == "True" or (name in _NUMERIC and re.fullmatch(r"-?\d+(\.\d+)?", value)):
        return f"{name}={value}"
    return f"{name}={value!r}" if re.search(r'["\\]', value) else f'{name}="{value}"'


class _Error(ValueError):
    def __init__(self, text: str = "", *others: object) -> None:
        super().__init__(as_keywords(str(text)), *others)
        #: As it was written, for another message to quote.
        self.text = str(text)

    @property
    def for_command(self) -> str:
        """The message, with the command's flags in place of the library's keywords."""
        return as_flags(self.text)


class DataError(_Error):
    """The data cannot be converted as it stands. The command exits with 1.

    It is a `ValueError`. Its message names the place, the cause and the fix.

    Examples
    --------
    >>> from geoconv import geodetic_to_ecef
    >>> try:
    ...     geodetic_to_ecef(139.7, 35.7)
    ... except DataError as error:
    ...     print(str(error)[:34])
    The latitude 139.7 is beyond ±90°.
    """


class UsageError(_Error):
    """An argument or option is wrong, whatever the data. The command exits with 2.

    It is a `ValueError`. Its message names options as keywords, and `for_command` as flags.

    Examples
    --------
    >>> UsageError("Pass `--epoch 2020`.").for_command
    'Pass --epoch 2020.'
    """


def agreeing(text: str, count: int) -> str:
    """A text with its singular or its plural forms.

    >>> [agreeing(f"{count} point[|s] [lies|lie] there", count) for count in (1, 2)]
    ['1 point lies there', '2 points lie there']
    """
    return re.sub(r"\[([a-zA-Z ]*)\|([a-zA-Z ]*)\]", r"\1" if count == 1 else r"\2", text)


def choose(what: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is none of the choices."""
    if value not in list(choices):
        raise UsageError(f"{what} must be one of {', '.join(choices)}, not {value!r}.")


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known names, or nothing."""
    by_key = {candidate.casefold(): candidate for candidate in known}
    import difflib

    near = difflib.get_close_matches(name.casefold(), by_key, n=3, cutoff=0.55)
    return f" Did you mean {' or '.join(by_key[key] for key in near)}?" if near else ""


def unreadable(path: object, error: OSError) -> UsageError:
    return UsageError(f"Cannot read {path}: {error.strerror}. Check the path.")


def missing_extra(purpose: str, package: str, extra: str) -> UsageError:
    return UsageError(
        f'{purpose} needs {package}. Run pip install ".[{extra}]" in geoconv\'s folder,'
        f" or pip install {package}."
    )
