"""Users' files in; layers, summary, bill and report out. No Qt."""
