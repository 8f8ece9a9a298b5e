"""The promises to users of release 1. The files in 1/ are that release's own output."""

from pathlib import Path

RELEASE = Path(__file__).parent / "1"
