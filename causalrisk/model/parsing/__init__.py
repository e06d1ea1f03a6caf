"""From a model's specification, as plain data, to validated nodes."""
