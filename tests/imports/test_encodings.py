"""Each Import page offers other code pages beside the names as they were read."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pumps.models import Meter, Pump
from tests.common.forms import shown, submit, words


def import_as(client, route, text, encoding, name, **fields):
    file = SimpleUploadedFile("file.csv", text.encode(encoding))
    preview = client.post(reverse(route), {"file": file, **fields}).url
    page = client.get(preview)
    assert f"{name} (" in words(page)
    [field] = [each for each in shown(page) if each.startswith("answer_encoding")]
    submit(client, preview, {field: encoding, "update": "1"})
    assert shown(client.get(preview))[field] == encoding
    submit(client, preview)


@pytest.mark.parametrize(("name", "encoding"), [("Насос", "cp1251"), ("冷却水ポンプ", "cp932")])
def test_a_fleet(signed_in, site, name, encoding):
    text = f"site,tag,hours,measured_kw\n{site.name},{name},100,5\n"
    import_as(signed_in, "import", text, encoding, name)
    assert Pump.objects.get().tag == name


def test_a_log(signed_in, pump):
    Pump.objects.update(tag="Насос")
    text = "Time,Tag,kW\n2026-03-14 00:00,Насос,4\n2026-03-14 01:00,Насос,4\n"
    import_as(signed_in, "log_import", text, "cp1251", "Насос", site=pump.site_id)
    assert pump.duty_points.get().measured_kw == 4


def test_bills(signed_in, site):
    text = "Meter,Start,End,kWh\nСчётчик,2025-01-01,2025-01-31,900\n"
    import_as(signed_in, "readings_import", text, "cp1251", "Счётчик")
    assert Meter.objects.get().name == "Счётчик"
