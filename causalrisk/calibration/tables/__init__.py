"""The drivers' tables and links, set against observations."""
