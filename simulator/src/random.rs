//! Random numbers that follow from a key, and random functions of time.

use std::convert::Infallible;

use gratdiff_gnss::{GpsTime, Sat};
use rand::{Rng, RngExt, TryRng};
use rand_distr::StandardNormal;

/// A random walk returns to its centre over 2^17 s, about a day and a half.
const OCTAVES: u32 = 17;

/// A stream of random numbers (SplitMix64, Steele et al. 2014). Unlike a stronger generator it
/// starts at no cost, so every quantity can have a stream of its own.
#[derive(Clone, Copy, Debug)]
pub struct Random(u64);

impl TryRng for Random {
    type Error = Infallible;

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        Ok(mixed ^ mixed >> 31)
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.next_u64() >> 32) as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        rand::rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Self(seed).next_u64())
    }

    /// An independent stream for each number.
    pub fn numbered(mut self, number: i64) -> Self {
        Self::new(self.next_u64() ^ number as u64)
    }

    /// An independent stream for each name.
    pub fn named(self, name: &str) -> Self {
        self.numbered(
            name.bytes().fold(0, |hash: i64, byte| hash.wrapping_mul(257) ^ i64::from(byte)),
        )
    }

    /// An independent stream for each satellite.
    pub fn of(self, sat: Sat) -> Self {
        self.numbered((sat.system as i64) << 16 | i64::from(sat.prn))
    }

    pub fn normal(&mut self, sigma: f64) -> f64 {
        sigma * self.sample::<f64, _>(StandardNormal)
    }

    /// Uniform between `-limit` and `limit`.
    pub fn within(&mut self, limit: f64) -> f64 {
        limit * (2.0 * self.random::<f64>() - 1.0)
    }

    /// A random walk whose variance grows by 1 a second, read at any time in any order.
    ///
    /// This is Lévy's construction: each octave lifts the midpoints of the one above. The coarsest
    /// nodes are independent of each other, which keeps the walk bounded.
    pub fn walk(self, time: GpsTime) -> f64 {
        let now_s = time.seconds_since(GpsTime::default());
        let place = |octave: u32| {
            let span_s = f64::from(1 << octave);
            let index = (now_s / span_s).floor();
            (span_s, index as i64, now_s / span_s - index)
        };
        let (span_s, index, share) = place(OCTAVES);
        let node = |index: i64| self.numbered(index << 5).normal((span_s / 2.0).sqrt());
        let lift = |octave: u32| {
            let (span_s, index, share) = place(octave);
            let height = self.numbered(index << 5 | i64::from(octave)).normal(span_s.sqrt());
            height * share.min(1.0 - share)
        };
        node(index) * (1.0 - share) + node(index + 1) * share + (1..=OCTAVES).map(lift).sum::<f64>()
    }

    /// A smooth function of time of about unit size, which forgets its value in `span_s`.
    pub fn wander(self, time: GpsTime, span_s: f64) -> f64 {
        let place = time.seconds_since(GpsTime::default()) / span_s;
        let (index, x) = (place.floor() as i64, place - place.floor());
        let [from, to] = [index, index + 1].map(|index| self.numbered(index).normal(1.0));
        from + (to - from) * x * x * (3.0 - 2.0 * x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_spreads_with_the_root_of_time() {
        let random = Random::new(1);
        for lag_s in [1.0, 30.0, 3600.0] {
            let square = |index: i32| {
                let time = GpsTime::from_week(2000, f64::from(index) * 7919.0);
                (random.walk(time.plus_seconds(lag_s)) - random.walk(time)).powi(2)
            };
            let rate = (0..4000).map(square).sum::<f64>() / 4000.0 / lag_s;
            assert!((rate - 1.0).abs() < 0.1, "{lag_s} s: {rate}");
        }
    }
}
