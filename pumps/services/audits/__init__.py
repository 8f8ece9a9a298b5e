"""Draft reports and issued audits."""
