"""The exact back end: variable elimination over the losses' transforms."""
