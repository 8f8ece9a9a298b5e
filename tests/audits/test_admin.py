import pytest

from tests.common.admin import act


@pytest.mark.parametrize("selected", ["site", "pump"])
def test_the_pdf_action(admin_client, pump, request, selected):
    response = act(admin_client, "pdf", request.getfixturevalue(selected))
    assert response.getvalue().startswith(b"%PDF")
