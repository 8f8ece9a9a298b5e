"""Work for the tests of helper processes, which import no Django."""

import os


def total_and_worker(numbers):
    return sum(numbers), os.getpid()


def total_at_home(batch):
    """Ends any process but the one whose id comes first."""
    home, *numbers = batch
    if os.getpid() != home:
        os._exit(1)
    return sum(numbers)
