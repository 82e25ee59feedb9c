"""What a sample means: propose readings, check each, and decide."""
