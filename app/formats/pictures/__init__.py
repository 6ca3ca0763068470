"""Networks and results as pictures: a layout, maps and charts."""
