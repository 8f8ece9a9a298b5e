"""How long a save waits while a large change is stored at its site."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.figures import Figure, duration, once_s
from benchmarks.fleet import SITES, write_fleet
from benchmarks.installation import Run, installation
from benchmarks.web import ADD_USERS, Visitor

PUMPS = 10_000
TARGET = "3 s"
_AS_A_USER = """
from django.conf import settings
from pumps.services.sites import editing, recomputing
from pumps.services.fleet.bulk_edits import applying, changes, previewing
settings.JOB_FROM_PUMPS = 10**6
user, site = User.objects.get(username="user0"), Site.objects.first()
"""
_CHANGES = {
    "A change of the site's tariff": """
site.tariff_per_kwh = 0.2
recomputing.save_site(site, user=user)
""",
    "A bulk edit of every pump": """
edit = previewing.begin(site.pumps.values_list("pk", flat=True), user=user, came_from="/")
applying.apply_or_start(edit, changes.Wanted(status="standby"), user=user)
""",
    "A copy of the site": "editing.copy_or_start(site, editing.unsaved_copy(site), user=user)",
    "Deleting that copy": "editing.delete_or_start([Site.objects.latest('pk')], user=user)",
}


def longest_wait(visitor: Visitor, change: Callable[[], Run]) -> tuple[Run, float]:
    """Saves a pump again and again while the change runs."""
    with ThreadPoolExecutor(1) as pool:
        running, longest = pool.submit(change), 0.0
        while not running.done():
            # Saved unchanged, the form still takes the site's lock.
            save = partial(visitor.open, "/pumps/1/edit/", visitor.form("/pumps/1/edit/"))
            longest = max(longest, once_s(save))
            time.sleep(0.2)
    return running.result(), longest


def wait_figures(url: str | None) -> Iterator[Figure]:
    with installation(url) as fresh:
        (first,), (sheet,) = (write_fleet(fresh.folder, count, SITES[0]) for count in (1, PUMPS))
        changed = fresh.folder / "changed.csv"
        changed.write_bytes(sheet.read_bytes().replace(b"Duty 1", b"Day"))
        commands: dict[str, tuple[object, ...]] = {
            "An import of new pumps": ("import_fleet", sheet),
            "An import that changes every pump": ("import_fleet", changed),
            **{title: ("shell", "-c", _AS_A_USER + code) for title, code in _CHANGES.items()},
        }
        fresh.run("import_fleet", first)
        fresh.run("shell", "--command", ADD_USERS)
        with fresh.serving() as address:
            visitor = Visitor(address)
            for title, command in commands.items():
                took, waited = longest_wait(visitor, partial(fresh.run, *command))
                yield Figure(
                    f"{title}, which takes {duration(took.seconds)}", duration(waited), TARGET
                )
