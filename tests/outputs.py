"""Takes apart what a conversion wrote and said."""

import csv
import io
import logging

import numpy as np
import pyproj
import pytest


def column(text, name):
    return [row[name] for row in csv.DictReader(io.StringIO(text))]


def point(text, row=0):
    """Through ECEF and back by pyproj."""
    back = pyproj.Transformer.from_crs(4978, 4979)
    return pytest.approx(back.transform(*(float(column(text, k)[row]) for k in "xyz")), abs=1e-5)


def warnings(caplog):
    return " ".join(r.getMessage() for r in caplog.records if r.levelno >= logging.WARNING)


def fields_of(text, *fields):
    return np.loadtxt(io.StringIO(text), delimiter=",", usecols=fields, ndmin=2).T
