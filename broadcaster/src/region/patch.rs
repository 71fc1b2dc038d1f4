//! The field over a few neighbouring places, with the same whole cycles at all of them.
//!
//! The phases at the middle are carried from epoch to epoch, as a virtual base's are. The other
//! places are given as differences from it, from the same stations.

use std::collections::BTreeMap;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::physics::mapping::Mapping;
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System, Vec3};
use gratdiff_wire::atmosphere::REACH_M;

use super::cluster::{MEMBERS, Members};
use super::combinations::{Combinations, metres_per_tecu};
use super::field::Field;
use super::kriging::Kriging;
use super::leave_one_out::Errors;
use super::phase::{Phase, SIN_MASK, join};
use super::reference::{Quantity, Reference};

/// Some places, and the phases that their middle had at the last epoch.
pub(crate) struct Patch {
    places: Vec<Geodetic>,
    time: Option<GpsTime>,
    phases: BTreeMap<(Sat, u8), Carried>,
}

/// One epoch's delays. They are observed minus modelled, without the wet delay.
pub(crate) struct Delays {
    /// The places, at the mean height of the stations round them.
    pub places: Vec<Geodetic>,
    pub middle_m: Vec3,
    /// The zenith delay beyond the standard atmosphere's, at each place and at the middle.
    pub wet_m: Vec<f64>,
    pub middle_wet_m: f64,
    /// The mean kriging variance of all stations together.
    pub variance: f64,
    /// The standard deviation that a variance of 1 has on L1 at the zenith.
    pub scale_m: f64,
    pub satellites: BTreeMap<Sat, SatDelays>,
}

pub(crate) struct SatDelays {
    pub channel: i8,
    pub pair: [u8; 2],
    /// At the middle.
    pub phases: BTreeMap<u8, Carried>,
    pub codes_m: BTreeMap<Signal, f64>,
    /// At each place, less that at the middle: what all bands share, and the electron content.
    pub shared_m: Vec<f64>,
    pub content_tecu: Vec<f64>,
    /// The mean kriging variance.
    pub variance: f64,
    /// Whether it comes from more than one station.
    pub is_tied: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Carried {
    pub delay_m: f64,
    pub wavelength_m: f64,
    /// Since when it has been continuous to half a cycle.
    pub since: GpsTime,
    /// Since when it has certainly held the same whole cycles.
    pub locked_since: GpsTime,
}

/// The weights of one set of stations, at each place and last at the middle.
struct Krigings(Vec<Kriging>);

impl Krigings {
    fn variance(&mut self, set: Members) -> f64 {
        self.0.iter_mut().map(|one| one.weights(set).variance).sum::<f64>() / self.0.len() as f64
    }

    /// The value at the middle, and those at the places less that.
    fn read(&mut self, set: Members, values: &[f64]) -> (f64, Vec<f64>) {
        let mut all: Vec<f64> =
            self.0.iter_mut().map(|one| one.weights(set).apply(values)).collect();
        let middle = all.pop().unwrap_or_default();
        (middle, all.into_iter().map(|value| value - middle).collect())
    }

    /// From the set that gives the satellite best. Its phases are as yet unrelated to earlier ones.
    fn satellite(&mut self, sat: Sat, all: &Combinations, time: GpsTime) -> Option<SatDelays> {
        let row = all.shared.get(&sat)?;
        let rated = row.sets.iter().map(|&(set, number)| (self.variance(set), set, number));
        let (variance, set, number) = rated.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (middle_m, shared_m) = self.read(set, &row.values_m);
        let (tecu, content_tecu) = self.read(set, &all.content.get(&sat)?.values_m);
        let (mut phases, mut codes_m) = (BTreeMap::new(), BTreeMap::new());
        let pair = all.pair.map(|band| (Quantity::Phase(band), 0.0));
        for (quantity, beyond_m) in pair.into_iter().chain(all.beyond_m(sat, number?)) {
            let ionosphere_m = |band| Some(tecu * metres_per_tecu(sat, band, row.channel)?);
            if let Quantity::Code(signal) = quantity {
                codes_m.insert(signal, middle_m + beyond_m + ionosphere_m(signal.band)?);
            } else if let Quantity::Phase(band) = quantity {
                let delay_m = middle_m + beyond_m - ionosphere_m(band)?;
                let wavelength_m = LIGHT_M_S / frequency_hz(sat.system, band, Some(row.channel))?;
                phases.insert(
                    band,
                    Carried { delay_m, wavelength_m, since: time, locked_since: time },
                );
            }
        }
        let (channel, pair, is_tied) = (row.channel, all.pair, set.count_ones() > 1);
        variance.is_finite().then_some(SatDelays {
            channel,
            pair,
            phases,
            codes_m,
            shared_m,
            content_tecu,
            variance,
            is_tied,
        })
    }
}

impl Patch {
    pub fn new(places: Vec<Geodetic>) -> Self {
        Self { places, time: None, phases: BTreeMap::new() }
    }

    /// `None` if no station is within reach. It must see every field, or its phases start anew.
    pub fn read(&mut self, field: &Field, sky: &Sky) -> Option<Delays> {
        let mut before = std::mem::take(&mut self.phases);
        if self.time.replace(field.time) != field.previous {
            before.clear();
        }
        let sum_m: Vec3 = self.places.iter().map(Geodetic::position_m).sum();
        let middle =
            Geodetic { height_m: 0.0, ..Geodetic::of(&(sum_m / self.places.len() as f64)) };
        let centre = field.centre(&middle.position_m())?;
        let stations = stations_round(field, centre, &middle.position_m());
        let height_m = stations.iter().map(|one| one.height_m).sum::<f64>() / stations.len() as f64;
        let places: Vec<_> = self.places.iter().map(|one| Geodetic { height_m, ..*one }).collect();
        let middle = Geodetic { height_m, ..middle };
        let stations_m: Vec<Vec3> = stations.iter().map(|one| one.position_m).collect();
        // Points outside the stations must follow the gradient, as users inside interpolate between them.
        let at = |place: &Geodetic| Kriging::new(&place.position_m(), &stations_m);
        let mut krigings = Krigings(places.iter().chain([&middle]).map(at).collect());
        let everyone = krigings.0[0].everyone;
        let wet_m: Vec<f64> = stations.iter().map(|one| one.wet_at_m(height_m)).collect();
        let (middle_wet_m, wet_m) = krigings.read(everyone, &wet_m);
        let mut delays = Delays {
            places,
            middle_m: middle.position_m(),
            wet_m: wet_m.into_iter().map(|beyond_m| middle_wet_m + beyond_m).collect(),
            middle_wet_m,
            variance: krigings.variance(everyone),
            scale_m: Errors::scale_m(stations.iter().map(|one| one.errors)),
            satellites: BTreeMap::new(),
        };
        for all in
            System::ALL.iter().filter_map(|&one| Combinations::of(one, field.time, &stations))
        {
            let read = |&sat: &Sat| Some((sat, krigings.satellite(sat, &all, field.time)?));
            delays.satellites.extend(all.shared.keys().filter_map(read));
        }
        self.carry(&mut delays, &before, (field, centre), sky);
        Some(delays)
    }

    /// Gives each phase the whole cycles that it had, and drops the satellites that are too low.
    fn carry(
        &mut self,
        delays: &mut Delays,
        before: &BTreeMap<(Sat, u8), Carried>,
        (field, centre): (&Field, usize),
        sky: &Sky,
    ) {
        let (middle_m, middle) = (delays.middle_m, Geodetic::of(&delays.middle_m));
        let (mapping, to_enu) = (Mapping::niell(&middle, field.time), middle.to_enu());
        let (tables, mut kriging) =
            (&field.cluster(centre).tables, field.kriging(centre, &middle_m));
        let (mut bands, mut wet_m) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::new());
        delays.satellites.retain(|&sat, one| {
            let sin = sky.get(sat).map(|sky| (to_enu * (sky.position_m - middle_m)).normalize().z);
            let Some(sin) = sin.ok().filter(|&sin| sin >= SIN_MASK) else { return false };
            let wet_m = *wet_m.entry(sat).or_insert(delays.middle_wet_m * mapping.wet(sin));
            for (&band, &Carried { delay_m, wavelength_m, .. }) in &one.phases {
                let row =
                    tables.get(&(sat.system, Quantity::Change(band))).and_then(|all| all.get(&sat));
                let carried =
                    before.get(&(sat, band)).zip(row.and_then(|row| kriging.interpolate(row)));
                let (delay_m, sigma_m) = (delay_m + wet_m, one.variance.sqrt() / sin);
                let apart_m =
                    carried.map(|(last, (change_m, _))| last.delay_m + change_m - delay_m);
                let anew =
                    Phase { delay_m, wavelength_m, channel: one.channel, sigma_m, lost_lock: true };
                bands.entry((sat.system, band)).or_default().push((sat, anew, apart_m));
            }
            true
        });
        for ((system, band), phases) in bands {
            for ((sat, joined), (.., apart_m)) in join(system, &phases).zip(&phases) {
                let own = delays.satellites.get_mut(&sat).and_then(|one| one.phases.get_mut(&band));
                let Some(own) = own else { continue };
                if let Some(last) = before.get(&(sat, band)).filter(|_| apart_m.is_some()) {
                    own.since = last.since;
                    own.locked_since =
                        if joined.lost_lock { field.time } else { last.locked_since };
                }
                self.phases.insert((sat, band), Carried { delay_m: joined.delay_m, ..*own });
                own.delay_m = joined.delay_m - wet_m[&sat];
            }
        }
    }
}

/// The centre, and then the stations nearest to the middle.
fn stations_round<'a>(field: &'a Field, centre: usize, middle_m: &Vec3) -> Vec<&'a Reference> {
    let away_m = |one: &Reference| (one.position_m - middle_m).norm();
    let centre = &field.references[centre];
    let is_near = |one: &&Reference| {
        let apart_m = (one.position_m - centre.position_m).norm();
        one.name != centre.name && apart_m.min(away_m(one)) <= REACH_M
    };
    let mut stations: Vec<_> = field.references.iter().filter(is_near).collect();
    stations.sort_by(|a, b| away_m(a).total_cmp(&away_m(b)));
    stations.insert(0, centre);
    stations.truncate(MEMBERS);
    stations
}
