"""From paths, streams and zip files to text and back, within limits."""
