"""Provider, menu and commands."""
