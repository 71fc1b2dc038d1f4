//! Versioned messages between the services, their subjects, and the bus.
