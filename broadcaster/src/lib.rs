//! Agreed solutions in, SSR messages and product files out.
