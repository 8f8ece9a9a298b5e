from django.urls import path

from pumps.web.calculators import views

urlpatterns = [
    path("calculator/", views.calculator, {"name": "power"}, name="calculator"),
    *(
        path(f"calculator/{name}/", views.calculator, {"name": name}, name=f"calculator_{name}")
        for name in ("head", "npsh", "operating", "parallel")
    ),
    path("calculator/save/", views.save_as_pump, name="calculator_save"),
    path("pumps/<int:pk>/fill/<str:name>/", views.fill_pump, name="pump_fill"),
]
