"""The parts of an audit. Each turns assessed pumps into strips."""
