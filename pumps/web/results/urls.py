from django.urls import path

from pumps.web.results import views

urlpatterns = [
    path("opportunities/", views.opportunities, name="opportunities"),
    path("measure-next/", views.measure_next, name="measure_next"),
    path("tests-due/", views.tests_due, name="tests_due"),
]
