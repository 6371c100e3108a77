"""Taking outliers back, and putting the segments in order."""
