//! Turns agreed epochs into SSR messages of both formats, of which each [`SsrStream`] is made.
//!
//! What is sent depends on the epoch and the products, and on no counter, so that a user can change
//! between broadcasters. The state here only learns the data's interval, and decides when the slower
//! messages are due.

mod biases;
pub(crate) mod correction;
mod coverage;
mod messages;
mod stream;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::{Sky, SkySat};
use gratdiff_gnss::{GpsTime, Sat};
use gratdiff_rtcm::ssr::{Format, Header, SsrError, UpdateInterval, Ura};
use gratdiff_wire::solution::{SatBiases, SatClock, SlowProducts, Withheld};
use gratdiff_wire::{Fault, FaultKind};

use self::correction::Correction;
use self::coverage::{Coverage, lacks_only_stations};
use self::messages::Content;
pub use self::stream::SsrStream;
use crate::Agreed;
use crate::cadence::Cadence;
use crate::held::HeldProducts;

const FORMATS: [Format; 2] = [Format::Rtcm, Format::Igs];
/// Clients go on using a correction for this long, so a withheld satellite is disowned for as long.
const CLIENT_MEMORY_S: f64 = 90.0;

/// What the streams say about themselves, and how often their slower messages come.
#[derive(Clone, Debug, PartialEq)]
pub struct SsrSettings {
    /// The time between epochs. If they come less often, the streams state that.
    pub interval_s: f64,
    /// The time between biases. It is rounded up to one of SSR's intervals.
    pub bias_interval_s: f64,
    /// The time between ionosphere models, rounded likewise.
    pub vtec_interval_s: f64,
    /// Whether IGS SSR carries the phase biases. RTKLIB 2.4.3 applies them with the wrong sign.
    pub igs_phase_biases: bool,
    /// The SSR provider ID.
    pub provider: u16,
    /// The SSR solution ID, 0 to 15.
    pub solution: u8,
}

impl SsrSettings {
    /// The defaults for epochs `interval_s` apart.
    pub fn new(interval_s: f64) -> Self {
        Self {
            interval_s,
            bias_interval_s: (2.0 * interval_s).max(30.0),
            vtec_interval_s: (2.0 * interval_s).max(60.0),
            igs_phase_biases: true,
            provider: 0,
            solution: 0,
        }
    }
}

/// One epoch in both formats, to the ionosphere-free phase centre and as files hold it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Batch {
    /// Frames of RTCM SSR. Empty without any ephemeris, and between whole seconds.
    pub rtcm: Vec<u8>,
    /// The same as IGS SSR.
    pub igs: Vec<u8>,
    /// The satellites that the frames correct, sorted.
    pub corrected: Vec<Sat>,
    /// The satellites that the agents or the broadcaster withheld, sorted.
    pub withheld: Vec<(Sat, Withheld)>,
    /// What the broadcaster found wrong, the agreement's findings included.
    pub faults: Vec<Fault>,
    /// Why a whole message was left out, such as an ionosphere that does not fit its fields.
    pub errors: Vec<SsrError>,
}

/// Everything that is sent about one satellite.
struct Published<'a> {
    sky: &'a SkySat,
    correction: Correction,
    ura: Ura,
    biases: Option<&'a SatBiases>,
}

/// Makes the SSR messages of each epoch.
pub struct SsrGenerator {
    settings: SsrSettings,
    held: HeldProducts,
    cadence: Cadence,
    coverage: Coverage,
    previous: Option<GpsTime>,
    bias_labels: u64,
    last_corrected: BTreeMap<Sat, GpsTime>,
}

impl SsrGenerator {
    /// A generator that has sent nothing yet.
    pub fn new(settings: SsrSettings) -> Self {
        Self {
            settings,
            held: HeldProducts::default(),
            cadence: Cadence::default(),
            coverage: Coverage::default(),
            previous: None,
            bias_labels: 0,
            last_corrected: BTreeMap::new(),
        }
    }

    /// The messages of one epoch. `sky` is that of the epoch.
    pub fn batch(&mut self, agreed: &Agreed, sky: &Sky, products: &Products) -> Batch {
        let mut batch = Batch { faults: agreed.faults.clone(), ..Batch::default() };
        if products.ephemerides.is_empty() || agreed.time != agreed.time.rounded_to(1.0) {
            let withheld =
                agreed.clocks.iter().filter_map(|clock| Some((clock.sat, clock.withheld?)));
            batch.withheld.extend(withheld);
            return batch;
        }
        let partial_since = self.coverage.partial_since(agreed);
        if partial_since.is_none() || agreed.clocks.iter().any(|clock| clock.withheld.is_none()) {
            self.cadence.note(agreed.time);
        }
        let (header, slow) = (self.header(agreed), self.held.update(agreed));
        let sky =
            Some(sky).filter(|sky| sky.orbit_id == agreed.orbit_id && sky.time == agreed.time);
        if sky.is_none() {
            batch.faults.push(Fault {
                kind: FaultKind::OrbitMismatch,
                station: None,
                sat: None,
                size_m: None,
            });
        }
        let mut published = Vec::with_capacity(agreed.clocks.len());
        for clock in &agreed.clocks {
            match publish(clock, &header, sky, products, slow.as_deref(), &mut batch.faults) {
                Ok(satellite) => published.push(satellite),
                Err(reason) => batch.withheld.push((clock.sat, reason)),
            }
        }
        batch.corrected = published.iter().map(|satellite| satellite.sky.sat).collect();
        let content = Content {
            header,
            published: &published,
            disowned: self.disowned(&batch, agreed.time, partial_since),
            biases: self.biases_due(&published, &header),
            vtec: self
                .due(self.settings.vtec_interval_s, agreed.time)
                .zip(slow.as_ref().and_then(|slow| slow.vtec.as_ref())),
        };
        batch.rtcm = content.encode(Format::Rtcm, true, &mut batch.errors);
        batch.igs = content.encode(Format::Igs, self.settings.igs_phase_biases, &mut batch.errors);
        self.previous = Some(agreed.time);
        batch
    }

    /// The time between corrections: that of the settings, or the data's if that is longer.
    pub fn interval_s(&self) -> f64 {
        self.cadence.interval_s().unwrap_or(0.0).max(self.settings.interval_s)
    }

    fn header(&self, agreed: &Agreed) -> Header {
        Header {
            time: agreed.time,
            interval: UpdateInterval::covering(self.interval_s()),
            iod_ssr: iod_ssr(agreed.founded),
            provider: self.settings.provider,
            solution: self.settings.solution,
            wide_lane_consistent: true,
            ..Header::default()
        }
    }

    /// The satellites that are not corrected now, but whose last correction clients still hold.
    fn disowned(
        &mut self,
        batch: &Batch,
        time: GpsTime,
        partial_since: Option<GpsTime>,
    ) -> Vec<Sat> {
        self.last_corrected.extend(batch.corrected.iter().map(|&sat| (sat, time)));
        self.last_corrected.retain(|_, last| time.seconds_since(*last) <= CLIENT_MEMORY_S);
        let holds = |sat: Sat, last: GpsTime| {
            let awaits_its_stations = partial_since.is_some_and(|common| last >= common);
            last == time || (awaits_its_stations && lacks_only_stations(sat, &batch.withheld))
        };
        let lapsed = self.last_corrected.iter().filter(|(sat, last)| !holds(**sat, **last));
        lapsed.map(|(sat, _)| *sat).collect()
    }

    /// The interval, if `time` is the first epoch in one of its periods.
    fn due(&self, interval_s: f64, time: GpsTime) -> Option<UpdateInterval> {
        let interval = UpdateInterval::covering(interval_s);
        let period =
            |time: GpsTime| time.nanos().div_euclid(interval.seconds() as i64 * 1_000_000_000);
        (self.previous.map(period) != Some(period(time))).then_some(interval)
    }

    /// Biases go out at their interval, and at once when a satellite or a flag or a counter changes.
    fn biases_due(&mut self, published: &[Published], header: &Header) -> Option<UpdateInterval> {
        let mut hasher = DefaultHasher::new();
        header.iod_ssr.hash(&mut hasher);
        for biases in published.iter().filter_map(|satellite| satellite.biases) {
            (biases.sat, biases.code.len()).hash(&mut hasher);
            for bias in &biases.phase {
                (bias.signal, bias.integer, bias.wide_lane_integer, bias.discontinuities)
                    .hash(&mut hasher);
            }
        }
        let changed = std::mem::replace(&mut self.bias_labels, hasher.finish()) != hasher.finish();
        let interval_s = self.settings.bias_interval_s.max(self.interval_s());
        self.due(interval_s, header.time).or(changed.then(|| UpdateInterval::covering(interval_s)))
    }
}

/// The IOD SSR of a datum. Foundings tend to lie whole minutes apart, so the modulus is a prime
/// that divides no minute, day or week.
pub fn iod_ssr(founded: GpsTime) -> u8 {
    founded.nanos().div_euclid(1_000_000_000).rem_euclid(13) as u8
}

fn publish<'a>(
    clock: &SatClock,
    header: &Header,
    sky: Option<&'a Sky>,
    products: &Products,
    slow: Option<&'a SlowProducts>,
    faults: &mut Vec<Fault>,
) -> Result<Published<'a>, Withheld> {
    clock.withheld.map_or(Ok(()), Err)?;
    let sky = sky.and_then(|sky| sky.get(clock.sat).ok()).ok_or(Withheld::NoOrbit)?;
    let outcome = correction::correct(sky, clock.clock_m, header, products);
    faults.extend(outcome.stale.map(|size_m| Fault {
        kind: FaultKind::StaleEphemeris,
        station: None,
        sat: Some(clock.sat),
        size_m,
    }));
    let biases = slow.and_then(|slow| slow.biases.iter().find(|biases| biases.sat == clock.sat));
    if !biases.is_none_or(biases::fit) {
        return Err(Withheld::OutOfRange);
    }
    let ura = Ura::covering(clock.sigma_m).max(Ura::covering(sky.orbit_sigma_m));
    Ok(Published { sky, correction: outcome.correction?, ura, biases })
}
