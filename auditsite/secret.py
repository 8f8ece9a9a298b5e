"""The secret key of an installation that is given none."""

import os
import secrets
import tempfile
from pathlib import Path


def stored_secret_key(folder: Path) -> str:
    """Made on first use, and readable by its owner alone."""
    path = folder / "secret_key"
    if not path.exists():
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=folder)
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(50))
        # Renamed into place whole, so that a process starting alongside never reads half a key.
        Path(draft).replace(path)
    return path.read_text().strip()
