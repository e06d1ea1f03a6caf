"""Setting the years of a loss register against a model."""
