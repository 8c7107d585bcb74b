"""A seeded, synthetic broker: four weeks in all three products. Nothing in it is real."""
