"""Pages, forms, admin and the API: a folder for each feature."""
