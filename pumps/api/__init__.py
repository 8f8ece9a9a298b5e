"""The API under /api/v1/. Its routes and keys can be added to, but never changed."""
