#![no_main]

use gratdiff_harness::{attempt, begin, rtcm};

libfuzzer_sys::fuzz_target!(init: begin(rtcm::seeds), |data: &[u8]| attempt(rtcm::run, data));
