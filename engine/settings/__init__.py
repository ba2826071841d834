"""Every price, catalogue row and design limit, with its unit and source."""
