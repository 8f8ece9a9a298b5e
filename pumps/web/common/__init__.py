"""What the features' pages, admin and API share."""
