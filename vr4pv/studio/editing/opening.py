"""From a file that the user names to a document."""

from pathlib import Path

from vr4pv.readers.cad.reading import is_model
from vr4pv.scene.writing import Document


def open_document(path: Path) -> Document:
    """Of a scene file, or of a new scene around a model."""
    bare = path.suffix.lower() != ".toml" and path.is_file() and is_model(path)
    return Document.of_model(path) if bare else Document.read(path)
