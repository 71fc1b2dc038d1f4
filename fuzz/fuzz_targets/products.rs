#![no_main]

use gratdiff_harness::{attempt, begin, products};

libfuzzer_sys::fuzz_target!(init: begin(products::seeds), |data: &[u8]| attempt(products::run, data));
