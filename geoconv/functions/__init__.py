"""The public conversions by name: thin callers of a cached `Transformer`."""
