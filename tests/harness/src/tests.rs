//! A short, seeded run of every target, so that none goes stale between campaigns.

const MUTANTS: usize = 200;

/// Overwrites a few bytes of a seed, and sometimes cuts it.
fn mutant(seed: &[u8], number: usize) -> Vec<u8> {
    let mut state = number as u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let mut bytes = seed.to_vec();
    for _ in 0..=below(3) {
        bytes[below(seed.len())] = b"\0\x7f\xff 9-\n"[below(7)];
    }
    bytes.truncate(1 + below(8 * seed.len()));
    bytes
}

/// Seeds that their parser refuses would leave the fuzzer at the front door. Some real files are
/// damaged, or cut here before their first record.
fn try_target(run: fn(&[u8]) -> bool, seeds: &[Vec<u8>], least_share: f64) {
    let accepted = seeds.iter().filter(|seed| run(seed)).count();
    assert!(accepted as f64 >= least_share * seeds.len() as f64, "{accepted} of {}", seeds.len());
    for (number, seed) in seeds.iter().cycle().take(MUTANTS).enumerate() {
        run(&mutant(seed, number));
    }
}

macro_rules! targets {
    ($($target:ident: $least_share:literal,)*) => {$(
        #[test]
        fn $target() {
            try_target(crate::$target::run, &crate::$target::seeds(), $least_share);
            let name = stringify!($target);
            let path = format!("{}/../../fuzz/fuzz_targets/{name}.rs", env!("CARGO_MANIFEST_DIR"));
            let source = std::fs::read_to_string(path).unwrap();
            assert!(source.contains(&format!("attempt({name}::run, data)")));
        }
    )*};
}

targets! {
    archives: 0.25,
    checkpoints: 1.0,
    configuration: 1.0,
    lists: 1.0,
    messages: 1.0,
    ntrip: 1.0,
    observations: 0.75,
    products: 0.75,
    rtcm: 0.75,
}
