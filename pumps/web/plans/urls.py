from django.urls import path

from pumps.web.plans.views import budget, project_list, projects, saved_plans

urlpatterns = [
    path("budget/", budget.plan, name="plan"),
    path("budget/plan.csv", budget.export, name="plan_export"),
    path("budget/save/", budget.save, name="plan_save"),
    path("plans/", saved_plans.saved_plans, name="plans"),
    path("plans/compare/", saved_plans.compare, name="plan_compare"),
    path("plans/<int:pk>/", saved_plans.saved_plan, name="plan_saved"),
    path("plans/<int:pk>/plan.csv", saved_plans.export, name="plan_saved_export"),
    path("plans/<int:pk>/edit/", saved_plans.edit, name="plan_edit"),
    path("plans/<int:pk>/delete/", saved_plans.delete, name="plan_delete"),
    path("plans/<int:pk>/projects/", saved_plans.start, name="plan_start"),
    path("projects/", project_list.projects, name="projects"),
    path("projects/projects.csv", project_list.export, name="projects_export"),
    path("projects/<int:pk>/", projects.project, name="project"),
    path("projects/<int:pk>/edit/", projects.edit, name="project_edit"),
    path("projects/<int:pk>/step/", projects.step, name="project_step"),
    path("projects/<int:pk>/done/", projects.finish, name="project_done"),
]
