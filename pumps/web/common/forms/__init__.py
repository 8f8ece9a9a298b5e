import django_stubs_ext

# As in pumps.apps, since `calc` uses a form without loading the apps.
django_stubs_ext.monkeypatch()
