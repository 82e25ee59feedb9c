"""What differs between the systems that the tests run on."""

import os
import signal
import sys

import pytest

_HERE = {"posix": os.name == "posix", "linux": sys.platform == "linux"}


def needs(system):
    """Marks a test of shells, signals, links or modes ("posix"), or of fork or memory ("linux")."""
    return pytest.mark.skipif(not _HERE[system], reason=f"needs {system}")


def interruptible():
    """A preexec_fn. A job in the background ignores SIGINT, and so would its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def limited(name, size):
    """A preexec_fn that sets a limit such as RLIMIT_FSIZE."""
    import resource

    return lambda: resource.setrlimit(getattr(resource, name), (size, size))
