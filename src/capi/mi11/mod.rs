//! MI11: incomplete LU with no fill.
