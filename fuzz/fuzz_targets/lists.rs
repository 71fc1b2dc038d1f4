#![no_main]

use gratdiff_harness::{attempt, begin, lists};

libfuzzer_sys::fuzz_target!(init: begin(lists::seeds), |data: &[u8]| attempt(lists::run, data));
