"""Variable elimination: its order, its contractions, and the forward and reverse passes."""
