"""The schematic picture of a plant of cells. Each of its tracks is a scene of the one painter."""
