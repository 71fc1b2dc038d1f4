//! The region's troubles and gauges.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use gratdiff_broadcaster::region::Contradicted;
use metrics::gauge;

use super::RegionStation;
use crate::live::activity::Activity;
use crate::live::status::Snapshot;
use crate::live::{Context, Trouble, is_fresh, lock};

const DENIED: &str = "nats_permission";
const MISSING: &str = "atmosphere_missing";
const UNFIXED: &str = "few_fixed_tracks";
const ROUGH: &str = "atmosphere_rough";
const CONTRADICTED: &str = "atmosphere_contradicted";
const SKIPPING: &str = "bases_skipped";
pub const CAUSES: &[&str] = &[DENIED, MISSING, UNFIXED, ROUGH, CONTRADICTED, SKIPPING];

const MINUTE: Duration = Duration::from_secs(60);
/// A network that is sparser than this was not built for RTK, and has no trouble if it cannot give it.
const DENSE_M: f64 = 150e3;

/// Since when each condition has held that becomes a trouble only if it lasts.
#[derive(Default)]
pub struct Onsets(BTreeMap<(&'static str, String), Instant>);

pub fn troubles(
    context: &Context,
    snapshot: &Snapshot,
    activity: &Activity,
    now: Instant,
) -> Vec<Trouble> {
    let mut found: Vec<_> = denied(context).map(|trouble| (trouble, Duration::ZERO)).collect();
    if context.serves_virtual() {
        found.extend(missing(context, snapshot, activity).map(|trouble| (trouble, MINUTE)));
        found.extend(quality(&RegionStation::all(context)));
        found.extend(
            context.field().iter().flat_map(|field| field.contradicted()).map(contradicted),
        );
        let skipped = lock(&context.region.skipped_at).filter(|&at| now - at < MINUTE);
        found.extend(skipped.map(|_| (skipping(), Duration::ZERO)));
    }
    lock(&context.region.onsets).lasting(found, now)
}

impl Onsets {
    fn lasting(&mut self, found: Vec<(Trouble, Duration)>, now: Instant) -> Vec<Trouble> {
        let before = std::mem::take(&mut self.0);
        let has_lasted = |(trouble, wait): &(Trouble, Duration)| {
            let key = (trouble.cause, trouble.subject.clone());
            let onset = before.get(&key).copied().unwrap_or(now);
            self.0.insert(key, onset);
            now - onset >= *wait
        };
        found.into_iter().filter(has_lasted).map(|found| found.0).collect()
    }
}

fn denied(context: &Context) -> impl Iterator<Item = Trouble> {
    context.connections().into_iter().filter_map(|(sender, bus)| {
        let subjects = Some(bus.denied_subscriptions()).filter(|all| !all.is_empty())?.join(", ");
        Some(Trouble::new(
            DENIED,
            sender.name().as_str(),
            format!("The NATS server does not let it subscribe to {subjects}."),
            "Run `gratdiff nats-users` of this release, reload the NATS servers, and restart this \
             process. Corrections go on meanwhile. Without atmospheres and sites there is no virtual \
             base, without blocks the rounds take ten times the traffic, and without cards, hosts \
             that differ pass unnoticed.",
        ))
    })
}

fn missing(
    context: &Context,
    snapshot: &Snapshot,
    activity: &Activity,
) -> impl Iterator<Item = Trouble> {
    let heard = {
        let mut heard = lock(&context.region.heard);
        heard.retain(|name, _| context.is_member(name));
        heard.clone()
    };
    snapshot.stations.iter().filter_map(move |(name, status)| {
        let (solution, _) = status.solution.as_ref().filter(|last| is_fresh(context, last.1))?;
        let contributes = activity.observed(solution).local.as_ref()?.contributing;
        let is_heard = heard.get(name).is_some_and(|at| at.elapsed() < 2 * MINUTE);
        (contributes && !is_heard).then(|| {
            Trouble::new(
                MISSING,
                name.as_str(),
                "It contributes, but its atmosphere does not come, so virtual bases do not use it.",
                "Upgrade its agent, and give it this file's [virtual-base]. If NATS has users, run \
                 `gratdiff nats-users` again and reload the servers.",
            )
        })
    })
}

fn quality(stations: &[RegionStation]) -> Vec<(Trouble, Duration)> {
    let is_dense = |one: &&RegionStation| {
        let mut others = stations.iter().filter(|other| other.name != one.name);
        others.any(|other| (other.position_m - one.position_m).norm() <= DENSE_M)
    };
    let mut found = Vec::new();
    for one in stations.iter().filter(is_dense) {
        if one.is_unfixed() {
            let what = "Under half of its satellites are fixed against its neighbours, so rovers \
                        near it fix slowly.";
            let remedy = "Check its coordinates, its antenna and its view of the sky. If all \
                          stations have this, the ionosphere is disturbed, or the agents do not \
                          hear each other's atmospheres: see their status.";
            found.push((Trouble::new(UNFIXED, one.name.as_str(), what, remedy), 15 * MINUTE));
        }
        if one.is_rough() {
            let what = "Its neighbours miss its phases by over 5 cm, so rovers near it fix less \
                        often, and may fix wrongly.";
            let remedy = "If it alone has this, check its coordinates and antenna. Otherwise the \
                          atmosphere is too restless for this spacing: warn your users, or add stations.";
            found.push((Trouble::new(ROUGH, one.name.as_str(), what, remedy), 10 * MINUTE));
        }
    }
    found
}

/// A wrong fix is everyday, and soon mended.
fn contradicted(one: &Contradicted) -> (Trouble, Duration) {
    let satellites = one.satellite_names();
    let (what, wait) = match one.is_shut_out {
        true => ("many of its delays, so virtual bases use none of them".into(), MINUTE),
        false => {
            (format!("its delays of {satellites}, so virtual bases do not use those"), 15 * MINUTE)
        }
    };
    let remedy = "Check its coordinates and antenna, and restart its agent. If that does not end it, \
                  its host sends false data: remove its NATS user.";
    let what = format!("Its neighbours contradict {what}.");
    (Trouble::new(CONTRADICTED, one.station.as_str(), what, remedy), wait)
}

fn skipping() -> Trouble {
    Trouble::new(
        SKIPPING,
        "",
        "The virtual bases cannot be computed in time, so their clients miss epochs.",
        "Give this host more cores, or share the clients among more broadcasters.",
    )
}

/// A station without a neighbour can fix nothing, and has no series.
pub fn gauges(context: &Context) {
    let stations = RegionStation::all(context);
    if context.serves_virtual() {
        gauge!("gratdiff_virtual_stations").set(stations.len() as f64);
    }
    for one in context.field().iter().flat_map(|field| field.contradicted()) {
        gauge!("gratdiff_region_contradicted_tracks", "station" => one.station.to_string())
            .set(one.satellites.len() as f64);
    }
    for one in stations.iter().filter(|one| one.has_neighbour) {
        let labels = [("station", one.name.to_string())];
        gauge!("gratdiff_region_tracks", &labels).set(one.tracks as f64);
        gauge!("gratdiff_region_fixed_tracks", &labels).set(one.fixed_tracks as f64);
        if let Some(error_m) = one.leave_one_out_m {
            gauge!("gratdiff_region_leave_one_out_meters", &labels).set(error_m);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::live::fixtures::{context, name, solution};

    #[test]
    fn poor_figures_are_troubles_only_where_stations_are_close() {
        let station = |(text, y_m, fixed_tracks, error_m)| RegionStation {
            name: name(text),
            position_m: gratdiff_gnss::Vec3::new(6.4e6, y_m, 0.0),
            has_neighbour: true,
            tracks: 20,
            fixed_tracks,
            leave_one_out_m: Some(error_m),
        };
        let rows =
            [("A", 0.0, 10, 0.05), ("B", 7e4, 9, 0.01), ("C", 14e4, 20, 0.06), ("D", 4e5, 0, 1.0)];
        let found = quality(&rows.map(station));
        let found: Vec<_> = found.iter().map(|one| (one.0.cause, &*one.0.subject)).collect();
        assert_eq!(found, [(UNFIXED, "B"), (ROUGH, "C")]);
    }

    #[test]
    fn a_station_whose_atmosphere_stays_away_for_a_minute_is_a_trouble() {
        for (enabled, expected) in [(true, &["B"][..]), (false, &[])] {
            let (context, start) = (context(|c| c.virtual_base.enabled = enabled), Instant::now());
            for (station, observed) in [("A", true), ("B", true), ("C", false)] {
                context.status.solution(&solution(station, 0, observed));
            }
            lock(&context.region.heard).insert(name("A"), start);
            let subjects = |after: Duration| -> Vec<String> {
                let activity = context.status.with_activity(|all| all.clone());
                let found =
                    troubles(&context, &context.status.snapshot(), &activity, start + after);
                found.into_iter().map(|trouble| trouble.subject).collect()
            };
            assert!(subjects(Duration::ZERO).is_empty() && subjects(MINUTE / 2).is_empty());
            assert_eq!(subjects(MINUTE), expected);
        }
    }
}
