from importlib import import_module

from django.db import migrations, models

from pumps.migrations._operations import InOneRebuild

stamp_the_sites = import_module("pumps.migrations.0036_site_stamps").stamp_the_sites

ASSESSMENT_INDEXES = """
    advised_pumps by_annual_cost_falling by_annual_cost_rising by_annual_kwh_rising by_basis
    by_npv_falling by_npv_rising by_payback_years_falling by_rank_firm by_rank_kwh by_rank_npv
    by_rank_payback by_rank_savings by_savings_cost_falling by_savings_cost_rising
    by_savings_kwh_rising by_site_name by_tag by_verdict fleet_list most_untested rank_firm
    rank_kwh rank_npv rank_payback rank_savings site_words sort_annual_cost sort_annual_kwh
    sort_basis sort_npv sort_payback_years sort_savings_cost sort_savings_kwh sort_site_name
    sort_tag sort_verdict unlocks_most worth_most
""".split()  # noqa: SIM905


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0037_shared_bills"),
    ]

    operations = [
        # The release before shows no totals for a site without a stamp.
        migrations.RunPython(migrations.RunPython.noop, stamp_the_sites),
        migrations.DeleteModel(name="SiteStamp"),
        migrations.RemoveIndex(model_name="pump", name="site_and_tag_by_key"),
        InOneRebuild(
            [
                *(
                    migrations.RemoveIndex(model_name="assessment", name=name)
                    for name in ASSESSMENT_INDEXES
                ),
                migrations.RemoveIndex(model_name="opportunity", name="opportunity_list"),
                migrations.AlterField(
                    model_name="assessment",
                    name="site",
                    field=models.ForeignKey(
                        on_delete=models.CASCADE, related_name="assessments", to="pumps.site"
                    ),
                ),
                migrations.AlterField(
                    model_name="opportunity",
                    name="site",
                    field=models.ForeignKey(
                        on_delete=models.CASCADE, related_name="opportunities", to="pumps.site"
                    ),
                ),
            ]
        ),
    ]
