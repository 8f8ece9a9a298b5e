"""Who may use each route, a module for each part. cases/ fails for a route left out."""

import pkgutil
from importlib import import_module

ROUTES = {
    name: route
    for module in pkgutil.iter_modules(__path__)
    if module.name != "route"
    for name, route in import_module(f"{__name__}.{module.name}").ROUTES.items()
}
