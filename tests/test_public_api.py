"""What a user meets in an editor: docstrings, types, and functions that are alike."""

import inspect
import re
import subprocess
import sys

import numpy as np
import pytest
from oracles import ROOT

import geoconv

FUNCTIONS = [name for name in geoconv.__all__ if inspect.isfunction(getattr(geoconv, name))]
ORIGIN = (55, 5, 200)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_explains_every_parameter_and_has_an_example(name):
    function = getattr(geoconv, name)
    text, parameters = inspect.getdoc(function), inspect.signature(function).parameters
    _, listed, rest = re.split(r"^(?:Parameters|Returns)\n-+\n", text, flags=re.M)
    heads = " ".join(line.split(" : ")[0] for line in listed.splitlines() if line[:1].strip())
    assert set(re.findall(r"\w+", heads)) == set(parameters)
    assert f"{name}(" in rest.partition("Examples\n")[2]
    assert not any(re.search(r"\bobject\b", str(one.annotation)) for one in parameters.values())


def test_a_users_program_passes_mypy():
    command = sys.executable, "-m", "mypy", "--strict", "tests/typing/program.py"
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("frame", ["enu", "ned", "aer"])
def test_a_height_may_be_left_out(frame):
    function = getattr(geoconv, f"geodetic_to_{frame}")
    wanted = function(55.1, 5.1, 0, ORIGIN)
    assert function(55.1, 5.1, origin=ORIGIN) == wanted
    assert geoconv.convert(55.1, 5.1, source="geodetic", target=frame, origin=ORIGIN) == wanted
    assert geoconv.Transformer("geodetic", frame).transform(55.1, 5.1, origin=ORIGIN) == wanted
    with pytest.raises(TypeError):
        getattr(geoconv, f"ecef_to_{frame}")(6378137, 0, origin=ORIGIN)


@pytest.mark.parametrize(
    "name", [name for name in FUNCTIONS if "_to_" in name and not re.search("utm|mgrs", name)]
)
def test_every_named_function_writes_into_out(name):
    function, out = getattr(geoconv, name), np.empty((2, 3))
    local = {"origin": ORIGIN} if re.search("enu|ned|aer", name) else {}
    point = [10.0, 20], [30.0, 40], [5e6, 6e6]
    function(*point, **local, out=out)
    assert out.T.tolist() == np.array(function(*point, **local)).tolist()


def test_a_line_of_sight_may_start_above_sea_level():
    found = geoconv.line_of_sight(0, -90, (40, -100, 1000), geoid="EGM96")
    assert found.range == pytest.approx(1000 + geoconv.geoid_height(40, -100, "EGM96"))
