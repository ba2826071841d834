"""Site screening, layout search, and the function that designs a scheme from a layout."""
