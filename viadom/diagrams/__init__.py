"""The compiled form of a network, and the passes over it that give counts, prices and samples."""
