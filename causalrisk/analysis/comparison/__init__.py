"""Two versions of a model: what changed, and what each change did to a figure."""
