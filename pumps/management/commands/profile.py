import json
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from pumps.engine.inputs.fields import DUTY, SI
from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.units import Display
from pumps.engine.tracking.profile import Profile, profile_document
from pumps.files.kinds import FileKind
from pumps.files.options import GAPS, LOG_SETTINGS, LogOptions
from pumps.management import files
from pumps.management.base import Command as BaseCommand
from pumps.management.suggestions import suggested_command
from pumps.services.imports.logs import Logs, read_logs
from pumps.text import counted, plain

_FLAGS = {
    "max_gap_minutes": ("--max-gap", "MINUTES"),
    "season_hours": ("--season", "HOURS"),
    "full_speed": ("--full-speed", "N"),
    "year": ("--year", "N"),
}
_CHOICES = ("gaps", "time_zone", "pump", "phases")


def _profiles(logs: Logs) -> dict[str, Profile]:
    found = {log.pump: profile for log in logs.pumps if (profile := logs.profile(log))}
    if not found:
        raise CommandError("\n".join(logs.notices))
    return found


def _text(name: str, profile: Profile, display: Display) -> str:
    lines = [
        f"{name or 'Log'}: {profile.start:%Y-%m-%d %H:%M} to {profile.end:%Y-%m-%d %H:%M}, "
        f"every {plain(profile.step_minutes, 3)} min",
        f"Coverage: {plain(profile.logged_hours, 4)} h, which is {profile.coverage_pct:.1f}% of "
        f"that time ({counted(profile.gaps, 'gap')}) and {profile.season_pct:.1f}% of "
        f"{SI.text(profile.season_hours, 'hours')}",
        f"Running: {plain(profile.running_hours, 4)} h logged, "
        f"{SI.text(profile.annual_hours, 'hours')} a year",
    ]
    if profile.logged_kwh is not None:
        energy = [SI.text(kwh, "energy") for kwh in (profile.logged_kwh, profile.annual_kwh)]
        lines.append(f"Energy: {energy[0]} logged, {energy[1]} a year")
    if not profile.tells_hours:
        lines.append(
            "A log of under a week gives no hours. The yearly figures only scale it up, and a "
            "pump that it is saved to keeps the hours that it has."
        )
    for duty in profile.duty_points:
        figures = [
            f"{spec.label.lower()} {display.text(value, spec.quantity)}"
            for field, spec in DUTY.items()
            if field != "hours"
            and isinstance(spec, Number)
            and (value := getattr(duty, field)) is not None
        ]
        hours = f"{SI.text(duty.hours, 'hours')} a year"
        lines.append(f"  {duty.label}: {', '.join([hours, *figures])}")
    return "\n".join(lines)


class Command(BaseCommand):
    help = "Turns a logger, building-trend or SCADA file into a duty profile. Touches no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="LOG")
        files.add_table_options(parser)
        for name, (flag, metavar) in _FLAGS.items():
            spec = LOG_SETTINGS[name]
            number = files.number_within(spec)
            parser.add_argument(flag, dest=name, metavar=metavar, type=number, help=spec.help)
        parser.add_argument("--gaps", choices=GAPS, help="what a time with no rows means")
        parser.add_argument("--pump", metavar="NAME", help="only this one, of several in the file")
        parser.add_argument("--phases", type=int, choices=(1, 3), help="of the motor")
        parser.add_argument("--time-zone", metavar="NAME", help="such as Europe/Berlin")
        parser.add_argument("--json", action="store_true")

    def handle(self, **options: Any) -> None:
        settings = {name: options[name] for name in (*_FLAGS, *_CHOICES)}
        settings["year"] = settings["year"] and int(settings["year"])
        chosen = LogOptions(**files.table_options(options), **settings)
        logs = read_logs(files.read_main_file(options, FileKind.LOG), chosen)
        profiles = _profiles(logs)
        for notice in logs.notices:
            self.notice(notice)
        for name, profile in profiles.items():
            for remark in profile.remarks:
                self.notice(f"{name}: {remark}" if len(profiles) > 1 else remark)
        for line in suggested_command(logs.questions):
            self.notice(line)
        if options["json"]:
            documents = [
                {"pump": name, **profile_document(each)} for name, each in profiles.items()
            ]
            document = documents[0] if len(documents) == 1 else {"pumps": documents}
            self.stdout.write(json.dumps(document, allow_nan=False))
        else:
            display = Display(options["units"] or logs.units)
            self.stdout.write("\n\n".join(_text(*pair, display) for pair in profiles.items()))
