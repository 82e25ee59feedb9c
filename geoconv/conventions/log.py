"""Where notes (INFO) and warnings go."""

import logging

from geoconv.earth.journal import Remark
from geoconv.errors import DataError
from geoconv.options import Options

log = logging.getLogger("geoconv")


def warn(text: str, options: Options) -> None:
    """A doubt about how the input was read, which --strict makes an error."""
    if options.strict:
        raise DataError(f"{text} Under --strict, that doubt stops the run.")
    log.warning("%s", text)


def say(remark: Remark, count: int, options: Options) -> None:
    if remark.kind == "doubt":
        warn(remark.about(count), options)
    else:
        log.log(remark.level, "%s", remark.about(count))
