"""The preview of an uploaded meter file, made with its user's answers and the suggested ones."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from pumps.files.errors import FileError, quoted
from pumps.files.meters.records import MeterOptions
from pumps.files.options import NamedFile
from pumps.models import Site, Upload
from pumps.services.imports import uploads
from pumps.services.imports.questions import Trial
from pumps.services.meters import importing
from pumps.services.meters.importing import UNNAMED, ReadingsPlan, Target
from pumps.services.meters.matching import Directory
from pumps.services.meters.places import Spot, whole_site
from pumps.services.sites.editing import may_create_sites

LEFT_OUT = ""
_NEW_SITE = "New site: "


class Places:
    """The places and stored meters that a user may choose, by their labels."""

    def __init__(self, directory: Directory, user: Any, file: NamedFile) -> None:
        self._choices = {spot.full_label: (spot, "") for spot in directory.spots}
        self._choices |= {_label(spot, name): (spot, name) for name, spot in directory.homes}
        self._may_add, self._file = may_create_sites(user), file
        self.labels = sorted(self._choices, key=str.casefold)

    def new_site_labels(self, target: Target) -> list[str]:
        name = target.read.site or (self._file.stem if target.title == UNNAMED else target.title)
        return [f"{_NEW_SITE}{name}"] if self._may_add and name not in self._choices else []

    def label_of(self, target: Target) -> str:
        return _label(target.spot, target.meter_name) if target.spot else LEFT_OUT

    def choose(self, target: Target, label: str) -> None:
        """Puts the target at the place with this label. Raises FileError if there is none."""
        name = label.removeprefix(_NEW_SITE).strip()
        if label == LEFT_OUT:
            target.spot = None
        elif chosen := self._choices.get(label) or self._choices.get(name):
            target.spot, target.meter_name = chosen
        elif label.startswith(_NEW_SITE) and name and self._may_add:
            target.spot = whole_site(Site(name=name))
        else:
            target.spot = None
            raise FileError(f"There is no site, group, pump or meter {quoted(label)} in the list.")


def _label(spot: Spot, meter_name: str) -> str:
    if meter_name:
        return f"{spot.site}: Meter {meter_name}"
    return spot.full_label if spot.site.pk else f"{_NEW_SITE}{spot.site.name}"


class MeterTrial(Trial[MeterOptions]):
    """`plan` is what would be saved. `time_zone` is that of the stored meters, once it is known."""

    def __init__(self, upload: Upload, time_zone: str | None = None) -> None:
        file, options = uploads.file_of(upload), MeterOptions(time_zone=time_zone)
        super().__init__(file, options, upload.choices.get("answers", {}))
        sites = importing.sites_to_fill(upload.user)
        chosen = sites.filter(pk=upload.choices.get("site_id"))
        self.site = sites[0] if len(sites) == 1 else chosen.first()
        self.directory = Directory(sites)
        self.places = Places(self.directory, upload.user, file)
        self.targets: list[Target] = []
        self.plan: ReadingsPlan | None = None

    def read(self, options: MeterOptions) -> None:
        read = importing.read_file(self.file, options)
        if not self.ask(read.questions):
            self.targets = importing.find_targets(read, self.file, self.directory, self.site)
            _place(self.targets, self.given, self.places)
            self.plan = importing.plan_readings(read, self.targets, self.directory)

    @property
    def values(self) -> dict[str, str]:
        """Each meter's place is an answer too."""
        return super().values | {each.key: self.places.label_of(each) for each in self.targets}


def _place(targets: list[Target], answers: Mapping[str, str], places: Places) -> None:
    for target in targets:
        if target.key in answers:
            places.choose(target, answers[target.key].strip())
        elif not places.labels and (new := places.new_site_labels(target)):
            places.choose(target, new[0])


def preview_of(upload: Upload) -> MeterTrial:
    trial = MeterTrial(upload).run()
    if trial.plan and trial.plan.stored_zone:
        trial = MeterTrial(upload, trial.plan.stored_zone).run()
    try:
        if trial.plan:
            importing.try_plan(trial.plan)
    except FileError as error:
        trial.plan, trial.error = None, error
    return trial


def confirm(upload: Upload, preview: MeterTrial) -> ReadingsPlan:
    """Stores what the preview shows, and deletes the upload. Raises FileError."""
    assert preview.plan is not None
    with transaction.atomic():
        uploads.claim(upload)
        return importing.store_targets(
            preview.plan.file,
            preview.targets,
            name=upload.name,
            user=upload.user,
            time_zone=preview.options.time_zone or "",
        )
