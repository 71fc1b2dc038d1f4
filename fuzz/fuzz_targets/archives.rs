#![no_main]

use gratdiff_harness::{archives, attempt, begin};

libfuzzer_sys::fuzz_target!(init: begin(archives::seeds), |data: &[u8]| attempt(archives::run, data));
