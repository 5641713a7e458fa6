"""The ground and the water users that the canal must serve."""
