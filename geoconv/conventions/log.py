"""Where notes (INFO) and warnings go."""

import logging

log = logging.getLogger("geoconv")
