"""From bytes to text and XML, for every format."""
