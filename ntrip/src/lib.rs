//! NTRIP 1 and 2 client, caster and uploader.
