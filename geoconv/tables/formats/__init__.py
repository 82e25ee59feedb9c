"""One module or folder for each format, and the table that lists them."""
