"""The tree of frames, and the steps between each frame and its base."""
