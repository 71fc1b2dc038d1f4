//! Carries the receiver's clock and the arcs from one epoch to the next, and makes the tracks.

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::{GpsTime, Sat, SatMap, Vec3};
use gratdiff_wire::FaultKind;
use gratdiff_wire::model::Track;
use serde::{Deserialize, Serialize};

use super::ModelSettings;
use super::arc::{Pace, Pairs, PhaseArc};
use super::findings::Findings;
use super::receiver_clock::{
    MILLISECOND_M, Reading, ReceiverClock, Step, common_step, phase_jump_m,
};
use super::screening::Candidate;
use super::site::{Sight, Site};

/// A satellite that was missing for longer has begun a new pass, which is no fault.
const PASS_GAP_S: f64 = 1800.0;
/// The longest gap of one satellite alone, or of a moving antenna, that an arc outlasts.
const OBSTRUCTION_S: f64 = 120.0;

/// What the last epochs left.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Tracking {
    pub clock: ReceiverClock,
    /// With the GLONASS channel that each was made with.
    arcs: SatMap<(i8, PhaseArc)>,
    /// The last epoch that was modelled, and the position that it was modelled at.
    last: Option<(GpsTime, Vec3)>,
    interval_s: Option<f64>,
}

/// One epoch, placed in space and time.
pub(super) struct Scene<'a> {
    pub candidates: &'a [Candidate<'a>],
    pub site: &'a Site<'a>,
    pub settings: &'a ModelSettings,
    pub position_m: Vec3,
    pub time: GpsTime,
    /// The time tag, counted from `time`.
    pub tag_s: f64,
    pub reading: Reading,
}

type Chosen<'a> = (Sight<'a>, Result<Pairs, FaultKind>);

impl Tracking {
    pub fn note_lost_locks(&mut self, epoch: &Epoch) {
        for observed in &epoch.satellites {
            if let Some((_, arc)) = self.arcs.get_mut(observed.sat) {
                arc.note_lost_locks(observed);
            }
        }
    }

    /// The bands of a satellite's arc, if that may still go on at `time`.
    pub fn open_bands(&self, sat: Sat, time: GpsTime, settings: &ModelSettings) -> Option<[u8; 2]> {
        let (_, arc) = self.arcs.get(sat)?;
        let elapsed_s = self.last.map(|last| time.seconds_since(last.0)).filter(|&s| s > 0.0);
        let max_gap_s = self.pace_at(time, elapsed_s, settings).max_gap_s;
        arc.bands().filter(|_| time.seconds_since(arc.seen) <= max_gap_s)
    }

    /// The pace at an epoch that comes `elapsed_s` after the last.
    fn pace_at(&self, time: GpsTime, elapsed_s: Option<f64>, settings: &ModelSettings) -> Pace {
        let (known_s, longest_s) = (self.interval_s, settings.max_gap_s);
        let interval_s = known_s.into_iter().chain(elapsed_s).fold(f64::INFINITY, f64::min);
        let outage_s = elapsed_s.filter(|&elapsed_s| {
            elapsed_s > 1.5 * interval_s && elapsed_s <= longest_s && !settings.moving
        });
        // The cut may have taken a part of the last epoch with it.
        let bridged_s = outage_s.map_or(0.0, |outage_s| outage_s + 1.5 * interval_s);
        let max_gap_s =
            longest_s.min(bridged_s.max(OBSTRUCTION_S)).max(1.5 * known_s.unwrap_or(0.0));
        Pace { time, interval_s, max_gap_s, after_outage: outage_s.is_some() }
    }

    pub fn tracks(&mut self, scene: &Scene, findings: &mut Findings) -> Vec<Track> {
        let last = self.last.replace((scene.time, scene.position_m));
        let elapsed_s = last.map(|(time, _)| scene.time.seconds_since(time)).filter(|&s| s > 0.0);
        let pace = self.pace(scene, elapsed_s, findings);
        let elapsed_s = elapsed_s.filter(|&elapsed_s| elapsed_s <= pace.max_gap_s);
        let moved = scene.settings.moving
            || last.is_some_and(|(_, position_m)| (position_m - scene.position_m).norm() > 1e-3);
        self.arcs.retain(|_, (_, arc)| {
            scene.time.seconds_since(arc.seen) <= PASS_GAP_S.max(pace.max_gap_s)
        });

        let chosen = self.look_through_jumps(scene, &pace, elapsed_s, moved, findings);
        let steps: Vec<_> = chosen.iter().map(|one| self.step(one, &pace)).collect();
        let common = common_step(&steps.iter().flatten().copied().collect::<Vec<_>>(), moved);
        self.clock.phase_m += common.map_or(0.0, |common| common.clock_m);
        if moved || common.is_none() {
            self.arcs.values_mut().for_each(|(_, arc)| arc.level_m = None);
        }

        let mut tracks = Vec::with_capacity(chosen.len());
        for ((sight, pairs), step) in chosen.into_iter().zip(steps) {
            let own_step_m = step.zip(common).map(|(step, common)| {
                step.size_m - common.clock_m + step.line_of_sight.dot(&common.moved_m)
            });
            match pairs {
                Ok(pairs) => tracks.extend(self.track(
                    sight,
                    pairs,
                    own_step_m,
                    &pace,
                    scene.settings,
                    findings,
                )),
                Err(kind) => findings.track(kind, sight.candidate.sky.sat),
            }
        }
        tracks
    }

    /// Learns the station's interval, which a gap can at most double.
    fn pace(&mut self, scene: &Scene, elapsed_s: Option<f64>, findings: &mut Findings) -> Pace {
        let pace = self.pace_at(scene.time, elapsed_s, scene.settings);
        if let Some(elapsed_s) = elapsed_s {
            if elapsed_s > 1.5 * pace.interval_s {
                findings.station(FaultKind::DataGap, None);
            }
            self.interval_s = Some(elapsed_s.min(2.0 * pace.interval_s));
        }
        pace
    }

    /// Models the satellites above the mask, after undoing any jump of the receiver's clock.
    fn look_through_jumps<'a>(
        &mut self,
        scene: &Scene<'a>,
        pace: &Pace,
        elapsed_s: Option<f64>,
        moved: bool,
        findings: &mut Findings,
    ) -> Vec<Chosen<'a>> {
        let mut chosen = self.look(scene, pace);
        let jumps_m = chosen.iter().filter_map(|(sight, pairs)| {
            let arc = self.open_arc(sight, pace)?;
            Some(arc.phase_jump_m(&arc.combinations(sight, pairs.as_ref().ok()?)?))
        });
        let phase_jump_m = phase_jump_m(jumps_m.collect());
        if phase_jump_m != 0.0 {
            self.arcs.values_mut().for_each(|(_, arc)| arc.shift(phase_jump_m));
        }
        let mut retimed = false;
        // In an outage the clock may have drifted by a millisecond, and been stepped back.
        let unseen = pace.after_outage;
        if phase_jump_m != 0.0 || unseen || self.clock.has_leapt(&scene.reading, scene.tag_s) {
            let steps: Vec<_> = chosen.iter().filter_map(|one| self.step(one, pace)).collect();
            retimed = self.clock.retime(&steps, moved);
        }
        if retimed {
            chosen = self.look(scene, pace);
        }
        let code_jump_m = self.clock.follow(&scene.reading, scene.tag_s, elapsed_s);
        let sizes_m = [code_jump_m, phase_jump_m, f64::from(retimed) * MILLISECOND_M];
        if let Some(size_m) = sizes_m.into_iter().find(|&size_m| size_m != 0.0) {
            findings.station(FaultKind::ReceiverClockJump, Some(size_m));
        }
        chosen
    }

    fn look<'a>(&mut self, scene: &Scene<'a>, pace: &Pace) -> Vec<Chosen<'a>> {
        let received_s = self.clock.received_s(scene.tag_s, scene.reading.clock_m);
        let sin_mask = scene.settings.sin_mask();
        let mut chosen = Vec::with_capacity(scene.candidates.len());
        for candidate in scene.candidates {
            let (channel, arc) = self.arcs.get_or_insert_with(candidate.sky.sat, Default::default);
            if *channel != candidate.channel {
                (*channel, *arc) = (candidate.channel, PhaseArc::default());
            }
            if let Some(sight) =
                scene.site.sight(candidate, received_s, sin_mask, arc.wind_up_cycles)
            {
                let pairs = arc.choose(&sight, pace);
                chosen.push((sight, pairs));
            }
        }
        chosen
    }

    fn open_arc(&self, sight: &Sight, pace: &Pace) -> Option<&PhaseArc> {
        let (_, arc) = self.arcs.get(sight.candidate.sky.sat)?;
        (pace.time.seconds_since(arc.seen) <= pace.max_gap_s).then_some(arc)
    }

    fn step(&self, (sight, pairs): &Chosen, pace: &Pace) -> Option<Step> {
        let arc = self.open_arc(sight, pace)?;
        let now_m =
            arc.combinations(sight, pairs.as_ref().ok()?)?.ionosphere_free_m - self.clock.phase_m;
        // The drift alone, as the guess of the clock itself steps with each new ephemeris.
        let satellite_m = sight.candidate.sky.drift_m_s * pace.time.seconds_since(arc.seen);
        Some(Step {
            size_m: now_m - arc.level_m? + satellite_m,
            line_of_sight: sight.line_of_sight,
            range_rate_m_s: sight.range_rate_m_s,
        })
    }

    fn track(
        &mut self,
        mut sight: Sight,
        pairs: Pairs,
        step_m: Option<f64>,
        pace: &Pace,
        settings: &ModelSettings,
        findings: &mut Findings,
    ) -> Option<Track> {
        let (candidate, sky) = (sight.candidate, sight.candidate.sky);
        let (_, arc) = self.arcs.get_mut(sky.sat)?;
        let outcome = arc.advance(&mut sight, &pairs, step_m, pace);
        let [first, second] = pairs.phase.map(|place| sight.signals[place].phase_m);
        let phase_m = candidate.ionosphere_free([first?, second?]);
        arc.level_m = Some(phase_m - self.clock.phase_m);
        let [first, second] = pairs.code.map(|place| {
            let one = &sight.signals[place];
            Some(one.code_m? - one.code_bias_guess_m)
        });

        if let Some(kind) = outcome.ended_by {
            findings.track(kind, sky.sat);
        }
        if !candidate.attitude_trusted {
            findings.satellite(FaultKind::UncertainAttitude, sky.sat);
        }
        if sky.antenna.is_none() || candidate.spacecraft.is_newer_than_antex {
            findings.satellite(FaultKind::UnknownAntenna, sky.sat);
        }
        let sigma_m = settings.phase_sigma_m * (1.0 + sight.sin_elevation.powi(-2)).sqrt();
        let distrusted = outcome.suspect || !candidate.attitude_trusted;
        Some(Track {
            sat: sky.sat,
            channel: candidate.channel,
            arc: arc.began,
            code_m: candidate.ionosphere_free([first?, second?]),
            code_sigma_m: sigma_m * settings.code_ratio(sky.sat.system),
            phase_m,
            phase_sigma_m: if distrusted {
                settings.distrusted_sigma_m.max(sigma_m)
            } else {
                sigma_m
            },
            predicted_clock_m: sky.clock_m,
            predicted_drift_m_s: sky.drift_m_s,
            orbit_sigma_m: candidate.orbit_sigma_m(),
            line_of_sight: sight.line_of_sight,
            elevation_rad: sight.elevation_rad,
            wet_mapping: sight.wet_mapping,
            code_pair: pairs.code.map(|place| place as u8),
            phase_pair: pairs.phase.map(|place| place as u8),
            signals: sight.signals,
        })
    }
}
