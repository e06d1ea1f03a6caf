"""Simulation that borrows what the exact engine knows, for the models that it cannot answer whole."""
