//! Time, satellites, signals, orbits, product formats and physical models.
