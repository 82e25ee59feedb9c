"""Delimited text: bytes, encodings, dialects and records."""
