"""How far a figure may be out, given the doubt about a model's numbers. docs/doubt.md has the method."""
