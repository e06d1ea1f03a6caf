"""The public functions that read a source and then compute. Each is a reader of `formats` and one call."""
