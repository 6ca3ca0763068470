"""Route maps: GeoJSON, the Open Fibre Data Standard, KML and KMZ."""
