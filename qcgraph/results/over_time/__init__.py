"""What relates one run's groups to the next run's."""
