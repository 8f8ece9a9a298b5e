"""Fits django-allauth, django-axes and the access policy into each request."""
