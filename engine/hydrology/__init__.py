"""Flow-duration curves, floods and field measurements."""
