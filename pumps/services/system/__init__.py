"""What runs the installation: its database, jobs and backups."""
