"""Excel workbooks, in and out."""

from geoconv.tables.formats.xlsx_read import read
from geoconv.tables.formats.xlsx_write import SheetWriter

__all__ = ["SheetWriter", "read"]
