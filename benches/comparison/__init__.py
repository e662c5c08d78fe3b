"""The measurements behind `benches/compare`."""
