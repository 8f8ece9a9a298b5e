"""Work for the tests of jobs."""

from pumps.services import jobs


def write_file(user, progress, *, text):
    progress(1, 2)
    return jobs.Outcome(f"Written for {user}.", file_name="note.txt", file=text.encode())


def refuse(user, progress):
    raise jobs.Failure("Row 3 has no tag.")


def crash(user, progress):
    raise KeyError("an inner detail")
