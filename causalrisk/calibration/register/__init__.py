"""A loss register: its rows, its period and its quality."""
