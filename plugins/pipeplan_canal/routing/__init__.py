"""The cheapest route for one grouping of the districts into laterals."""
