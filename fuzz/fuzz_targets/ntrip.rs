#![no_main]

use gratdiff_harness::{attempt, begin, ntrip};

libfuzzer_sys::fuzz_target!(init: begin(ntrip::seeds), |data: &[u8]| attempt(ntrip::run, data));
