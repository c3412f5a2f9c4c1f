"""From one run to the next: earlier results, the groups that stand, alerts and dismissals."""
