"""Sets hours, application, status, group or tariff for many pumps, and undoes that."""
