#![no_main]

use gratdiff_harness::{attempt, begin, messages};

libfuzzer_sys::fuzz_target!(init: begin(messages::seeds), |data: &[u8]| attempt(messages::run, data));
