"""NMEA 0183."""

SIGNATURE = rb"([^$\r\n.]{0,40}|[^\r\n]{0,90}[\r\n]++)\$[A-Z]{4,7}\d{0,3},"
read = None
