"""The civil structures, from the weir to the tailrace."""
