#![no_main]

use gratdiff_harness::{attempt, begin, configuration};

libfuzzer_sys::fuzz_target!(init: begin(configuration::seeds), |data: &[u8]| attempt(configuration::run, data));
