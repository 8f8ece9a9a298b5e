"""Times `profile` on a year of minutes, as a whole process: python -m benchmarks.log_year"""

import math
import random
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.installation import installation

MINUTES = 525_600


def write_log(path: Path) -> None:
    """A pump that follows a daily cycle and stands at night. Few of its readings repeat."""
    draw, start = random.Random(1), datetime(2025, 1, 1)
    with path.open("w", encoding="utf-8") as file:
        file.write("Timestamp,Power (kW),Current (A),Flow (gpm),Head (ft)\n")
        for minute in range(MINUTES):
            load = max(math.sin(minute / 1440 * 2 * math.pi) + 0.4, 0) * draw.uniform(0.95, 1.05)
            figures = ",".join(f"{load * full:.3f}" for full in (30, 45, 900, 100))
            file.write(f"{start + timedelta(minutes=minute):%m/%d/%Y %I:%M:%S %p},{figures}\n")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="pumpaudit-") as folder, installation() as fresh:
        path = Path(folder) / "year.csv"
        write_log(path)
        run = fresh.median("profile", path, "--json", runs=3)
        print(f"{MINUTES:,} rows, {path.stat().st_size / 1e6:.0f} MB: {run}")


if __name__ == "__main__":
    main()
