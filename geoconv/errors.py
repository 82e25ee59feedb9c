"""The two kinds of error that geoconv raises. Both are ValueErrors."""

from collections.abc import Iterable

__all__ = ["DataError", "UsageError"]


class DataError(ValueError):
    """The data cannot be converted as it stands. The command exits with 1."""


class UsageError(ValueError):
    """An argument or option is wrong, whatever the data. The command exits with 2."""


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
