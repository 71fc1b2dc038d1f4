#![no_main]

use gratdiff_harness::{attempt, begin, observations};

libfuzzer_sys::fuzz_target!(init: begin(observations::seeds), |data: &[u8]| attempt(observations::run, data));
