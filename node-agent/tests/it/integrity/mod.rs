//! Injects one fault at a time, and checks that it is named, kept out of the clocks, and got over.

mod day;
mod groups;
mod liars;
mod outcome;
mod receivers;
mod satellites;
mod scene;
mod stations;
