"""Users, their roles at sites, and their ways to sign in."""
