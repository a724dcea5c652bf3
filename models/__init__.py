"""Physics and statistics: pure, in SI units, with no I/O and no clock."""
