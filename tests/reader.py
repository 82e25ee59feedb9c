"""Runs the reader as a user would: convert, and paste the advice if there is any."""

import io
import logging
import re
import shlex
from typing import NamedTuple

import numpy as np

from geoconv import DataError
from geoconv.meaning.settings import take_apart
from geoconv.tables import pipeline, plan

_ADVICE = re.compile(r"[Pp]ass (--(?:'[^']*'|[^'])*?)(?:\.(?: |$)| or )")


class Result(NamedTuple):
    #: The coordinates as they were read, in metres and degrees; None if the table was refused.
    points: np.ndarray | None
    #: The warnings, or the error.
    complaints: list[str]
    notes: str

    @property
    def advice(self):
        """The first flags that the complaints offer, as keywords."""
        found = _ADVICE.search(" ".join(self.complaints))
        words = shlex.split(found[1]) if found else []
        keys = (word[2:].replace("-", "_").replace("from", "source") for word in words[::2])
        return dict(zip(keys, words[1::2], strict=True))


def read(text, target="ecef", **options):
    """` / ` is a line break and `→` a tab."""
    data = (
        text if isinstance(text, bytes) else text.replace(" / ", "\n").replace("→", "\t").encode()
    )
    records, logger, handler = [], logging.getLogger("geoconv"), logging.Handler()
    handler.emit, level = records.append, logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        batches = pipeline.read(io.BytesIO(data), take_apart(target, **options), plan.plan)
        points = np.concatenate([np.stack(points.values, axis=-1) for points in batches])
    except DataError as error:
        return Result(None, [error.for_command], "")
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
    said = [[r.for_command for r in records if r.levelname == kind] for kind in ("WARNING", "INFO")]
    return Result(points, said[0], " ".join(said[1]))
