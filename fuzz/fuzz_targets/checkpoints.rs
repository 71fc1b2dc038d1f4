#![no_main]

use gratdiff_harness::{attempt, begin, checkpoints};

libfuzzer_sys::fuzz_target!(init: begin(checkpoints::seeds), |data: &[u8]| attempt(checkpoints::run, data));
