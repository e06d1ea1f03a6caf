"""Internal data, external data and experts, combined by Bayes' rule."""
