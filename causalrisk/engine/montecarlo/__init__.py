"""The Monte Carlo back end. It shares no numerics with the exact one, so that each can check the other."""
