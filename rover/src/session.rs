//! Everything that a restart forgets, and the way of one epoch through it.

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_wire::{Fault, FaultKind, StationModel};

use crate::corrections::{CompactTrouble, Corrections, Served};
use crate::filter::{Filter, Outliers};
use crate::fixing::Held;
use crate::measurement::Measurement;
use crate::{Position, RoverSettings, Unsolved, fixing, lanes};

const MIN_SATELLITES: usize = 4;
/// With fewer satellites than this, a network cannot give a fix, and serves only if nothing else does.
const MIN_REGIONAL_SATELLITES: usize = 5;

/// What the receiver has at one epoch.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub time: GpsTime,
    pub epoch: &'a Epoch,
    pub info: &'a StationInfo,
    pub products: &'a Products,
}

pub(super) struct Session {
    settings: RoverSettings,
    modeller: Modeller,
    filter: Option<(Filter, Held)>,
    /// Whether those two work with a network's corrections.
    pub regional: bool,
    pub trouble: Option<CompactTrouble>,
    /// The last epoch's position, if it had one.
    position_m: Option<Vec3>,
    started: Option<GpsTime>,
    first_fix: Option<GpsTime>,
}

fn modeller(name: StationName, settings: &RoverSettings) -> Modeller {
    let model =
        ModelSettings { position_m: None, estimate_position: true, ..settings.model.clone() };
    Modeller::new(name, model)
}

impl Session {
    pub fn new(name: StationName, settings: RoverSettings) -> Self {
        Self {
            modeller: modeller(name, &settings),
            settings,
            filter: None,
            regional: false,
            trouble: None,
            position_m: None,
            started: None,
            first_fix: None,
        }
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.modeller.name().clone(), self.settings.clone());
    }

    /// Begins the estimation anew within the run, as other corrections continue nothing.
    pub fn forget_estimate(&mut self) {
        (self.modeller, self.filter) =
            (modeller(self.modeller.name().clone(), &self.settings), None);
    }

    /// A network's corrections where one serves the place, and else the global ones.
    fn choose<'a>(&mut self, corrections: &'a mut Corrections, given: Given) -> (Served<'a>, Sky) {
        let Given { time, products, .. } = given;
        let near_m = self.position_m.take().filter(|_| corrections.has_compact);
        let near_m = near_m.or_else(|| corrections.has_compact.then(|| self.locate(given))?);
        let local = near_m.map(|near_m| corrections.regional(time, &near_m));
        self.trouble = local.as_ref().and_then(|local| local.as_ref().err().copied());
        let with_sky = |served: Served<'a>| {
            let sky = served.sky(time, self.settings.model.systems, products);
            (served, sky)
        };
        let count = |(_, sky): &(Served, Sky)| sky.satellites().len();
        match local.and_then(Result::ok).map(Served::Regional).map(with_sky) {
            Some(regional) if count(&regional) >= MIN_REGIONAL_SATELLITES => regional,
            regional => {
                let global = with_sky(corrections.global());
                regional.filter(|regional| count(regional) >= count(&global)).unwrap_or(global)
            }
        }
    }

    /// The position from codes and broadcast ephemerides, which is enough to read a grid.
    fn locate(&self, Given { time, epoch, info, products }: Given) -> Option<Vec3> {
        let sky = Sky::at(time, products, self.settings.model.systems);
        let mut modeller = modeller(self.modeller.name().clone(), &self.settings);
        Some(modeller.model(epoch, info, &sky, products).position_m)
            .filter(|at_m| at_m.norm() > 0.0)
    }

    pub fn solve(
        &mut self,
        corrections: &mut Corrections,
        given: Given,
    ) -> Result<Position, Unsolved> {
        let Given { time, epoch, info, products } = given;
        let (served, sky) = self.choose(corrections, given);
        if !sky.satellites().is_empty()
            && std::mem::replace(&mut self.regional, served.is_regional()) != self.regional
        {
            self.forget_estimate();
        }
        let model = self.modeller.model(epoch, info, &sky, products);
        let measure = |track| Measurement::of(track, &served, &model.position_m, time);
        let measurements: Vec<_> = model.tracks.iter().filter_map(measure).collect();
        self.filter.iter_mut().for_each(|(filter, _)| filter.keep_only(&sky));
        if sky.satellites().is_empty() {
            return Err(Unsolved::NoCorrections);
        } else if measurements.len() < MIN_SATELLITES {
            return Err(Unsolved::TooFewSatellites);
        }
        let (mut filter, mut held) =
            self.filter.take().unwrap_or_else(|| (Filter::new(time), Held::default()));
        let outliers = filter
            .update(&measurements, model.position_m, self.settings.model.moving, served.zenith())
            .ok_or(Unsolved::TooFewSatellites)?;
        let fix = self.settings.fix.then(|| fixing::fix(&filter, &mut held)).flatten();
        let position = Position {
            time,
            started: *self.started.get_or_insert(time),
            first_fix: self.first_fix.or(fix.map(|_| time)),
            float_m: filter.position_m(),
            sigma_m: filter.position_sigma_m(),
            fix,
            zenith_delay_m: model.zenith_delay_m + filter.zenith_excess_m(),
            satellites: measurements.len() - outliers.phases.len(),
            fractions: lanes::fractions(&filter),
            faults: self.faults(model, &outliers),
        };
        self.modeller.linearise_at(position.float_m);
        (self.filter, self.position_m) = (Some((filter, held)), Some(position.float_m));
        self.first_fix = position.first_fix;
        Ok(position)
    }

    fn faults(&self, model: StationModel, outliers: &Outliers) -> Vec<Fault> {
        let mut faults = model.faults;
        // A network's corrections hold the satellites' antennas.
        faults.retain(|one| {
            !(self.regional && one.kind == FaultKind::UnknownAntenna && one.sat.is_some())
        });
        for (kind, sats) in
            [(FaultKind::CodeOutlier, &outliers.codes), (FaultKind::PhaseOutlier, &outliers.phases)]
        {
            let fault = |&sat| Fault {
                kind,
                station: Some(model.station.clone()),
                sat: Some(sat),
                size_m: None,
            };
            faults.extend(sats.iter().map(fault));
        }
        faults
    }
}
