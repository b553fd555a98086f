"""What the formats of feature models share."""
