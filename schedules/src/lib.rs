//! Graphs, mixing schedules and their training.
