"""Small files in the data folder that other processes may be reading."""

from pathlib import Path
from uuid import uuid4


def replace_text(path: Path, text: str) -> None:
    """A reader sees the old text or the new, never a part. Raises OSError."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{uuid4().hex}")
    try:
        draft.write_text(text)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
