from urllib.parse import quote_plus, unquote_plus

from django.urls import path, register_converter

from pumps.web.groups import views


class AnyName:
    """Puts any text into one part of a path. Servers undo % before routing, so ~ stands for it.

    >>> AnyName().to_url("High lift 1/2"), AnyName().to_python("High+lift+1~2F2")
    ('High+lift+1~2F2', 'High lift 1/2')
    """

    regex = "[A-Za-z0-9_+~-]+"

    def to_url(self, name: str) -> str:
        return quote_plus(name).replace("~", "%7E").replace(".", "%2E").replace("%", "~")

    def to_python(self, part: str) -> str:
        name = unquote_plus(part.replace("~", "%"))
        if "\0" in name:
            raise ValueError("No stored name holds this character.")
        return name


register_converter(AnyName, "name")

urlpatterns = [
    path("pumps/<int:pk>/group/", views.of_pump, name="pump_group"),
    path("sites/<int:pk>/groups/", views.site_groups, name="site_groups"),
    path("sites/<int:pk>/group/<name:name>/", views.group, name="group"),
    path("sites/<int:pk>/groups/add/", views.add, name="group_add"),
    *(
        path(f"sites/<int:pk>/group/<name:name>/{action}/", view, name=f"group_{action}")
        for action, view in (
            ("sheet", views.operators_sheet),
            ("edit", views.edit),
            ("delete", views.delete),
            ("answer", views.answer),
            ("propose", views.propose),
        )
    ),
]
