"""The plant file: schema, loader, material library and example."""
