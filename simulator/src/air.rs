//! The atmosphere's structure over tens to hundreds of kilometres, which decides how well a region's
//! stations stand in for a user between them.

use std::f64::consts::TAU;

use gratdiff_gnss::{GpsTime, Vec3};

use crate::random::Random;

const WAVES: usize = 16;
/// The RMS of the travelling disturbances on a quiet day. With it the L1 delay differs over 35 km by
/// 4 cm at the 95th percentile, beyond what all satellites share, as in the Netherlands on 2021-01-01.
const QUIET_TECU: f64 = 0.14;
const STORM_FACTOR: f64 = 4.0;
const WIND_M_S: f64 = 10.0;

/// How restless the atmosphere is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Air {
    /// For a global network: a smooth ionosphere, and each station with weather of its own.
    #[default]
    Smooth,
    /// Travelling disturbances of 100 to 400 km, and a wet delay that varies over tens of kilometres.
    Quiet,
    /// The same with disturbances four times as strong.
    Storm,
}

/// A sum of plane waves at one epoch, of unit RMS.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waves([(Vec3, f64, f64); WAVES]);

impl Air {
    /// The RMS of the ionosphere's travelling disturbances.
    pub(crate) fn disturbance_tecu(self) -> f64 {
        match self {
            Self::Smooth => 0.0,
            Self::Quiet => QUIET_TECU,
            Self::Storm => QUIET_TECU * STORM_FACTOR,
        }
    }
}

impl Waves {
    /// Medium-scale travelling ionospheric disturbances, at 150 m/s, stronger as they are longer.
    pub fn travelling(time: GpsTime, random: Random) -> Self {
        Self::new(time, random, (100e3, 400e3), 1.0, 150.0)
    }

    /// Water vapour that the wind carries, with Kolmogorov's spectrum.
    pub fn vapour(time: GpsTime, random: Random) -> Self {
        Self::new(time, random, (20e3, 2000e3), 1.0 / 3.0, WIND_M_S)
    }

    /// A wave's amplitude goes with its length to the `power`.
    fn new(
        time: GpsTime,
        random: Random,
        lengths_m: (f64, f64),
        power: f64,
        speed_m_s: f64,
    ) -> Self {
        let travelled_m = speed_m_s * time.seconds_since(GpsTime::default());
        let waves: [_; WAVES] = std::array::from_fn(|index| {
            let (mut random, share) =
                (random.numbered(index as i64), index as f64 / (WAVES - 1) as f64);
            let length_m = lengths_m.0 * (lengths_m.1 / lengths_m.0).powf(share);
            let direction = Vec3::from_fn(|_, _| random.normal(1.0)).normalize();
            let phase_rad = random.within(TAU) - TAU * (travelled_m / length_m).fract();
            (direction * (TAU / length_m), phase_rad, length_m.powf(power))
        });
        let rms = (waves.iter().map(|wave| wave.2 * wave.2).sum::<f64>() / 2.0).sqrt();
        Self(waves.map(|(vector, phase_rad, amplitude)| (vector, phase_rad, amplitude / rms)))
    }

    pub fn at(&self, position_m: &Vec3) -> f64 {
        let wave = |(vector, phase_rad, amplitude): &(Vec3, f64, f64)| {
            amplitude * (vector.dot(position_m) + phase_rad).sin()
        };
        self.0.iter().map(wave).sum()
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::geodesy::Geodetic;
    use gratdiff_gnss::physics::ionosphere::{PiercePoint, delay_m_per_tecu};

    use super::*;
    use crate::{Ionosphere, Layout, Scenario, Simulation};

    /// The 95th percentile of L1's delay over 35 km, beyond the satellites' mean, in a day.
    fn difference_m(air: Air, seed: u64) -> f64 {
        let scenario = Scenario {
            stations: 1,
            layout: Layout::region_of(1),
            systems: "G".parse().unwrap(),
            interval_s: 600.0,
            seed,
            ..Scenario::default()
        };
        let mut simulation = Simulation::new(scenario).unwrap().with_air(air);
        let here_m = simulation.stations()[0].position_m;
        let there_m = here_m + Geodetic::of(&here_m).to_enu().tr_mul(&Vec3::new(21e3, 28e3, 0.0));
        let mut sizes_m = Vec::new();
        for _ in 0..144 {
            let truth = simulation.next_epoch().truth;
            let delay_m = |from_m: Vec3, to_m: Vec3| {
                let at =
                    PiercePoint::of(&from_m, &(to_m - from_m).normalize(), Ionosphere::HEIGHT_M)
                        .unwrap();
                at.mapping
                    * truth.ionosphere.vtec_tecu(at.latitude_rad, at.longitude_rad)
                    * delay_m_per_tecu(1575.42e6)
            };
            let all = truth.satellites.iter().map(|one| one.motion.position_m);
            let up =
                all.filter(|to_m| (to_m - here_m).normalize().dot(&here_m.normalize()) > 0.174);
            let apart_m: Vec<f64> =
                up.map(|to_m| delay_m(here_m, to_m) - delay_m(there_m, to_m)).collect();
            let mean_m = apart_m.iter().sum::<f64>() / apart_m.len() as f64;
            sizes_m.extend(apart_m.iter().map(|one_m| (one_m - mean_m).abs()));
        }
        sizes_m.sort_by(f64::total_cmp);
        sizes_m[sizes_m.len() * 95 / 100]
    }

    #[test]
    fn a_quiet_day_is_as_restless_as_the_real_one_and_a_storm_far_more() {
        let mean_m = |air| (1..=4).map(|seed| difference_m(air, seed)).sum::<f64>() / 4.0;
        let [smooth_m, quiet_m, storm_m] = [Air::Smooth, Air::Quiet, Air::Storm].map(mean_m);
        eprintln!("smooth {smooth_m:.3} m, quiet {quiet_m:.3} m, storm {storm_m:.3} m");
        assert!((quiet_m - 0.04).abs() < 0.004 && storm_m > 3.0 * quiet_m);
    }
}
