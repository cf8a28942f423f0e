"""What the painter adds where the track is drawn on a floor."""
