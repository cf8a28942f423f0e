"""The document: machines, flows, routings, rules and layouts, and the figures they give."""
