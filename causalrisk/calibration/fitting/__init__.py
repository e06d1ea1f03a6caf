"""Frequency and severity, fitted to the cells of a register."""
