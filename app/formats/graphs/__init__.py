"""The formats that are a graph with attributes: GML, GraphML, node-link JSON and SNDlib."""
