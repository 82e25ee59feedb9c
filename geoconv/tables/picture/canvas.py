"""What every picture shares: matplotlib's figure, and the file that it becomes."""

import io
import os
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

from geoconv.errors import UsageError, missing_extra

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Canvas:
    """In the format of the path's extension: one of `kinds`, or else any that matplotlib has."""

    def __init__(self, path: str | os.PathLike[str], kinds: Collection[str] = ()) -> None:
        try:
            from matplotlib.figure import Figure
        except ImportError:
            raise missing_extra("A plot", "matplotlib", "plot") from None
        self.figure: Any = Figure(figsize=(6.4, 5.2), layout="constrained")
        self._kind = Path(path).suffix[1:].lower() or ("" if kinds else "png")
        if self._kind not in (kinds or self.figure.canvas.get_supported_filetypes()):
            what = f"a .{self._kind} file" if self._kind else f'"{path}", which has no extension'
            raise UsageError(f"Cannot draw {what}. Use .png, .svg or .pdf.")

    def encoded(self, dpi: int = 110) -> bytes:
        """The same bytes for the same picture."""
        from matplotlib import rc_context

        buffer = io.BytesIO()
        extra = {"metadata": _UNDATED[self._kind]} if self._kind in _UNDATED else {}
        with rc_context({"svg.hashsalt": "geoconv"}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # of a file's name in a title
            self.figure.savefig(buffer, format=self._kind, dpi=dpi, **extra)
        return buffer.getvalue()
