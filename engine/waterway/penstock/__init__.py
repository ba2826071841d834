"""The penstock: its route, profile, pipes, supports and price."""
