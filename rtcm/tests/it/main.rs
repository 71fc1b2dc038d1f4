//! The stream decoder and encoder against real captures and RTKLIB.

mod captures;
mod ephemerides;
mod fields;
mod readers;
mod round_trip;
mod streams;
