"""The pipeline: each module turns one part of a scene into arrays."""
