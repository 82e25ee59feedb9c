"""Arrays of any shape and kind: broadcasting, threads, and restoring what the caller gave."""
