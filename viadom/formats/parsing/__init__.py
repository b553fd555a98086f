"""What the readers share: XML, numbers, names, and the network that is being read."""
