"""A year of minutes from a fictional logger."""

import math
import random
from datetime import datetime, timedelta
from pathlib import Path

MINUTES = 525_600


def write_log(path: Path) -> Path:
    """A pump that follows a daily cycle and stands at night. Few of its readings repeat."""
    draw, start = random.Random(1), datetime(2025, 1, 1)
    with path.open("w", encoding="utf-8") as file:
        file.write("Timestamp,Power (kW),Current (A),Flow (gpm),Head (ft)\n")
        for minute in range(MINUTES):
            load = max(math.sin(minute / 1440 * 2 * math.pi) + 0.4, 0) * draw.uniform(0.95, 1.05)
            figures = ",".join(f"{load * full:.3f}" for full in (30, 45, 900, 100))
            file.write(f"{start + timedelta(minutes=minute):%m/%d/%Y %I:%M:%S %p},{figures}\n")
    return path
