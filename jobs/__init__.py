"""The steps from a user's parameters to a result that the plugin and the command line share. No Qt."""
