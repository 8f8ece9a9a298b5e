from dataclasses import replace

from pumps.models import Assessment
from pumps.services.fleet.ranking import ranked
from pumps.services.pump.editing import add_pump
from tests.examples import WORKED_EXAMPLE


def test_ties_are_broken_alike_on_every_database(site):
    tags = ["b", "B", "a-2", "a1", "É", "Z"]
    for tag in tags:
        add_pump(site, replace(WORKED_EXAMPLE, tag=tag), user=None)
    assert [row.tag for row in ranked(Assessment.objects.all(), "kwh")] == sorted(tags)
