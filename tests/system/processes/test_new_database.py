"""A new database is set up in one step, and must not differ from one that was migrated."""

import json

from tests.system.processes.conftest import empty_installation

DESCRIBE = """
    import json
    from django.apps import apps
    from django.db import connection

    def rows(table):
        if table == "django_migrations":
            cursor.execute("SELECT app, name FROM django_migrations")
        elif table == "pumps_costbookentry":
            cursor.execute(f"SELECT * FROM {table}")
        else:
            cursor.execute(f"SELECT COUNT(*) FROM {table}")
        return sorted(map(repr, cursor.fetchall()))

    def rule(name, said):
        # Only our own names matter: Django finds the others by their columns.
        own = {each.name for model in apps.get_models() for each in model._meta.indexes}
        own |= {each.name for model in apps.get_models() for each in model._meta.constraints}
        keys = ("columns", "unique", "primary_key", "foreign_key", "check", "orders")
        return repr([name * (name in own), *(said.get(key) for key in keys)])

    found, looking = {}, connection.introspection
    with connection.cursor() as cursor:
        for table in looking.table_names():
            columns = looking.get_table_description(cursor, table)
            rules = looking.get_constraints(cursor, table)
            found[table] = {
                "columns": sorted(
                    repr([each.name, each.type_code, each.display_size, each.null_ok, each.default])
                    for each in columns
                ),
                "rules": sorted(rule(*each) for each in rules.items()),
                "rows": rows(table),
            }
    print(json.dumps(found))
"""


def test_it_has_the_tables_rules_and_rows_that_the_migrations_give(tmp_path):
    with (
        empty_installation(tmp_path / "quick") as quick,
        # With the secret key given, nothing but `migrate` makes this folder.
        empty_installation(tmp_path / "not" / "there") as migrated,
    ):
        quick.run("rank")
        migrated.run("migrate", "--skip-checks")
        made, expected = (json.loads(each.script(DESCRIBE)) for each in (quick, migrated))
    assert made.keys() == expected.keys() and len(made["pumps_costbookentry"]["rows"]) > 20
    for table in expected:
        assert made[table] == expected[table], table
