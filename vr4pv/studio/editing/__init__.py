"""Changing a scene by hand, with no window: edits, undo, recovery and background work."""
