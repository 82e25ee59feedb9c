"""--help groups what it lists, and opens with examples that work."""

import re
import shlex
import shutil

import click
import pytest
from click.testing import CliRunner
from geoconv_cli.help import Topic
from geoconv_cli.main import cli
from oracles import ROOT


def commands(command=cli, path=()):
    yield path, command
    for name in getattr(command, "commands", ()):
        yield from commands(command.commands[name], (*path, name))


COMMANDS = dict(commands())
each_command = pytest.mark.parametrize("path", COMMANDS, ids=lambda path: " ".join(path) or "top")


def paragraphs(path):
    done = CliRunner().invoke(cli, [*path, "--help"])
    assert done.exit_code == 0
    return done.output.split("\n\n")


def sections(path):
    """The first word of each entry, by its heading."""
    found = (re.fullmatch(r"(\w[\w ,]+):\n(.*)", text, re.S) for text in paragraphs(path))
    return {one[1]: re.findall(r"^  ([\w-]+)", one[2], re.M) for one in found if one}


@each_command
def test_help_opens_with_examples_that_work(path, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    _usage, _summary, examples, *_ = paragraphs(path)
    title, *lines = examples.splitlines()
    assert title.strip() == ("Example:" if len(lines) == 1 else "Examples:")
    assert lines
    for words in map(shlex.split, lines):
        assert words[: len(path) + 1] == ["geoconv", *path]
        done = CliRunner().invoke(cli, words[1:], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        if "-o" in words:
            assert (tmp_path / words[words.index("-o") + 1]).stat().st_size
        else:
            assert re.search(r"\d", done.stdout)


def test_every_command_stands_under_one_heading():
    found = sections(())
    del found["Options"]
    assert sorted(name for names in found.values() for name in names) == sorted(cli.commands)
    assert found["Convert to a local frame"] == ["to-enu", "to-ned", "to-aer"]


@each_command
def test_every_option_stands_under_one_heading(path):
    command, found = COMMANDS[path], sections(path)
    if isinstance(command, click.Group):
        assert "-h" in found["Options"]
        return
    assert found.pop(Topic.GENERAL.value) == ["-h"]
    flags = [param.opts[0] for param in command.params if isinstance(param, click.Option)]
    assert sorted(flag for listed in found.values() for flag in listed) == sorted(flags)


@each_command
def test_every_option_is_explained_by_a_whole_phrase(path):
    for param in COMMANDS[path].params:
        if isinstance(param, click.Option):
            phrase = param.help.partition("  [default:")[0]
            assert not phrase.startswith(("Of ", "For ")), param.name
            assert re.fullmatch(r"[A-Z]\S*( \S+){3,}\.", phrase), param.name


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("to-g", ["to-gcrs", "to-geodetic"]),
        ("shape d", ["distance"]),
        ("to-enu --or", ["--origin"]),
        ("to-ecef --body pho", ["Phobos"]),
        ("inspect --on-error s", ["skip"]),
    ],
)
def test_the_shell_completes(typed, offered):
    env = {
        "_GEOCONV_COMPLETE": "bash_complete",
        "COMP_WORDS": f"geoconv {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    done = CliRunner().invoke(cli, env=env, prog_name="geoconv")
    assert done.output.split() == [f"plain,{word}" for word in offered]
