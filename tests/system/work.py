"""Work for the tests of jobs."""

from pumps.services.system import jobs


@jobs.work("write_file")
def write_file(user, progress, *, text):
    if progress:
        progress(1, 2)
    return jobs.Outcome(f"Written for {user}.", file_name="note.txt", file=text.encode())


@jobs.work("refuse")
def refuse(user, progress):
    raise jobs.Failure("Row 3 has no tag.")


@jobs.work("crash")
def crash(user, progress):
    raise KeyError("an inner detail")
