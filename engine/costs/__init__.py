"""The bill of quantities, demand, energy and economics."""
