"""What names and words mean: one vocabulary for files, DataFrames and labelled arrays."""
