"""Reads the PUMPAUDIT_ variables and the secret key. A bad value is an error at start."""

import math
import os
import re
import secrets
import tempfile
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks
from platformdirs import user_data_path

LOG_LEVELS = ("DEBUG", "INFO", "WARNING", "ERROR")
_PROXY_NAMES = {"localhost": ["127.0.0.1", "::1"], "*": ["0.0.0.0/0", "::/0"]}


def text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _bad_value(name: str, value: str, wanted: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(f"{name} has “{value}”, but must be {wanted}.")


def _items(name: str) -> list[str]:
    return re.findall(r"[^,\s]+", text(name).lower())


def data_folder() -> Path:
    return Path(os.environ.get("PUMPAUDIT_DATA") or user_data_path("pumpaudit", False)).resolve()


def number(name: str, default: float, *, least: float = 0, most: float = math.inf) -> float:
    try:
        value = float(text(name) or default)
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and least <= value <= most):
        limits = f"from {least:g} to {most:g}" if math.isfinite(most) else f"of {least:g} or more"
        raise _bad_value(name, text(name), f"a number {limits}")
    return value


def whole_number(name: str, default: int, *, least: int = 0) -> int:
    value = number(name, default, least=least)
    if not value.is_integer():
        raise _bad_value(name, text(name), "a whole number")
    return int(value)


def _host(item: str) -> str:
    """Django compares the name alone, so a scheme or a port would never match."""
    if "/" not in item and "[" not in item and item.count(":") > 1:
        item = f"[{item}]"
    try:
        name = urlsplit(item if "://" in item else f"//{item}").hostname or ""
        # Browsers send an international name in its ASCII form.
        name = name if name.isascii() else name.encode("idna").decode()
    except ValueError:
        name = ""
    name = name[1:] if name.startswith("*.") else name
    if not re.fullmatch(r"\*|[\w.:-]+", name):
        raise _bad_value("PUMPAUDIT_HOSTS", item, "host names with commas between")
    return f"[{name}]" if ":" in name else name.removesuffix(".")


def allowed_hosts() -> list[str]:
    return [*map(_host, _items("PUMPAUDIT_HOSTS"))] or ["127.0.0.1", "localhost", "[::1]"]


def proxy_networks() -> list[IPv4Network | IPv6Network]:
    networks = []
    for item in _items("PUMPAUDIT_PROXY"):
        try:
            for address in _PROXY_NAMES.get(item, [item.strip("[]")]):
                networks.append(ip_network(address, strict=False))
        except ValueError:
            wanted = "the IP address that the proxy connects from, such as 127.0.0.1, with no port"
            raise _bad_value("PUMPAUDIT_PROXY", item, wanted) from None
    return networks


def time_zone() -> str:
    name = text("PUMPAUDIT_TIME_ZONE") or "UTC"
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise _bad_value("PUMPAUDIT_TIME_ZONE", name, "a time zone such as Europe/Oslo") from None
    return name


def log_level() -> str:
    level = text("PUMPAUDIT_LOG_LEVEL") or "WARNING"
    if level.upper() not in LOG_LEVELS:
        raise _bad_value("PUMPAUDIT_LOG_LEVEL", level, f"one of {', '.join(LOG_LEVELS)}")
    return level.upper()


def stored_secret_key(folder: Path) -> str:
    """Made on first use, and readable by its owner alone."""
    path = folder / "secret_key"
    if not path.exists():
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "locks").mkdir(exist_ok=True)
        # Processes that start together must all end up with the same key.
        with (folder / "locks" / "secret").open("ab") as turn:
            locks.lock(turn, locks.LOCK_EX)
            if not path.exists():
                handle, draft = tempfile.mkstemp(dir=folder)
                with os.fdopen(handle, "w") as file:
                    file.write(secrets.token_urlsafe(50))
                Path(draft).replace(path)
    key = path.read_text(errors="replace").strip()
    if not key:
        raise ImproperlyConfigured(f"{path} is empty. Delete it to have a new key made.")
    return key
