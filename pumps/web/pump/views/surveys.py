"""What happens to a pump over time: a new survey."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Pump
from pumps.services.pump.records import pump_record
from pumps.services.pump.surveys import save_survey
from pumps.web.common.access import atomic_post, find_to_edit, posted
from pumps.web.common.display import back, display_for
from pumps.web.common.forms.fields import sentence
from pumps.web.pump.forms.surveys import ReadingsForm, SurveyForm, check_whole, readings_forms


def _saved(request: HttpRequest, form: SurveyForm, readings: list[ReadingsForm]) -> bool:
    if not check_whole(form, readings):
        return False
    try:
        save_survey(form.pump, form.survey(readings), user=request.user)
    except InvalidRecord as invalid:
        for problem in invalid.problems:
            form.add_error(None, f"Nothing is saved yet. {sentence(problem.message)}")
    return not form.errors


@atomic_post
def new_survey(request: HttpRequest, pk: int) -> HttpResponse:
    pump, data = find_to_edit(request, Pump, pk), posted(request)
    record = pump_record(pump)
    form = SurveyForm(
        data, request.FILES or None, pump=pump, record=record, display=display_for(request)
    )
    readings = readings_forms(data, pump, record, form.display)
    if data is not None and _saved(request, form, readings):
        messages.success(request, f"The survey of {pump} is saved.")
        return back(request, pump.get_absolute_url())
    context = {
        "form": form,
        "readings": readings,
        "parent": pump,
        "title": f"Survey of {pump}",
        "submit": "Save the survey",
        "is_refused": data is not None,
        "lost_photos": request.FILES and "photos" not in form.errors,
    }
    return render(request, "pumps/pump/survey.html", context)
