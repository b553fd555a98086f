"""Orders, configurations and products: choices that people have written down, read against a model."""
