"""Where cells should go on an object, and in which order they should be wired."""
