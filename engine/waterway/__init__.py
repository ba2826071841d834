"""Canal, crossings, penstock and civil structures."""
