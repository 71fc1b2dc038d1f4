//! The gauges, which are read off the status at each scrape. They cost an epoch nothing, and a series
//! ends when its station or satellite goes.

use std::collections::BTreeMap;
use std::time::Instant;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{StationName, System};
use gratdiff_wire::Solution;
use gratdiff_wire::solution::{LocalState, Residual};
use metrics::{Label, counter, gauge};
use metrics_exporter_prometheus::PrometheusBuilder;

use super::activity::Activity;
use super::cold_start::ColdStart;
use super::readiness::{is_fresh, not_ready};
use super::status::{MonitorStatus, Published, Snapshot, StationStatus};
use super::{Context, Role, metric_names};

pub fn render(context: &Context) -> String {
    let recorder = PrometheusBuilder::new().build_recorder();
    let snapshot = context.status.snapshot();
    let activity = context.status.with_activity(|activity| activity.clone());
    metrics::with_local_recorder(&recorder, || {
        metric_names::describe();
        process(context, &snapshot);
        condition(context, ColdStart::of(context, &snapshot, &activity));
        for (name, status) in &snapshot.stations {
            station(context, name, status, &activity);
        }
        streams(&snapshot);
        stream_logs(&activity);
        if context.plan.has(Role::Broadcast) {
            broadcast(context, &snapshot);
            super::region::watch::gauges(context);
        }
    });
    recorder.handle().render()
}

fn set(name: &'static str, labels: &[(&'static str, &str)], value: impl Into<f64>) {
    let labels = labels.iter().map(|&(key, value)| Label::new(key, value.to_owned()));
    gauge!(name, labels.collect::<Vec<_>>()).set(value.into());
}

fn process(context: &Context, snapshot: &Snapshot) {
    let network = &context.plan.config.network;
    set(
        "gratdiff_build_info",
        &[("version", env!("CARGO_PKG_VERSION")), ("network", &network.name)],
        1,
    );
    set("gratdiff_ready", &[], not_ready(context, snapshot).is_empty());
    set("gratdiff_uptime_seconds", &[], context.clock.elapsed().as_secs_f64());
    set("gratdiff_epoch_interval_seconds", &[], network.interval_s);
    set("gratdiff_network_stations", &[], context.roster.borrow().stations().len() as f64);
    if let Some((_, end)) = context.shelf.products().orbits.span() {
        set("gratdiff_orbit_remaining_seconds", &[], end.seconds_since(context.clock.now()));
    }
    let now = context.clock.now();
    for (system, file) in context.shelf.orbits_in_force(now) {
        let Some(file) = file else { continue };
        let labels = [("system", &*system.to_string()), ("file", &file.name)];
        set("gratdiff_orbit_file_remaining_seconds", &labels, file.ends.seconds_since(now));
    }
}

fn condition(context: &Context, start: Option<ColdStart>) {
    set("gratdiff_starting", &[], start.is_some_and(|start| !start.overdue));
    set("gratdiff_start_progress_ratio", &[], start.map_or(1.0, |start| start.progress));
    let troubles = context.troubles.current();
    set("gratdiff_degraded", &[], !troubles.is_empty());
    for (one, _) in &troubles {
        let labels = [("cause", one.cause), ("subject", &one.subject), ("remedy", &one.remedy)];
        set("gratdiff_trouble", &labels, 1);
    }
}

fn stream_logs(activity: &Activity) {
    let now = Instant::now();
    for (name, log) in &activity.streams {
        if let Some(latency_s) = log.latency_s(now) {
            set("gratdiff_stream_latency_seconds", &[("station", name.as_str())], latency_s);
        }
        let (labels, outages) = ([("station", name.to_string())], log.outages(now));
        counter!("gratdiff_stream_outages_total", &labels).absolute(outages.count);
        counter!("gratdiff_stream_outage_seconds_total", &labels).absolute(outages.total.as_secs());
        for (number, (count, _)) in &log.messages {
            let labels = [labels[0].clone(), ("type", number.to_string())];
            counter!("gratdiff_stream_messages_total", &labels).absolute(*count);
        }
    }
}

fn streams(snapshot: &Snapshot) {
    for (name, stream) in &snapshot.streams {
        let labels = &[("station", name.as_str())];
        set("gratdiff_stream_connected", labels, stream.connected);
        if let Some((_, came)) = stream.last_epoch {
            set("gratdiff_stream_age_seconds", labels, came.elapsed().as_secs_f64());
            set("gratdiff_stream_satellites", labels, stream.satellites as f64);
        }
    }
}

fn station(context: &Context, name: &StationName, status: &StationStatus, activity: &Activity) {
    let labels = &[("station", name.as_str())];
    if let Some(place) = status.position_m.as_ref().map(Geodetic::of) {
        set("gratdiff_station_latitude_degrees", labels, place.latitude_rad.to_degrees());
        set("gratdiff_station_longitude_degrees", labels, place.longitude_rad.to_degrees());
    }
    let Some((solution, came)) = &status.solution else { return };
    let fresh = is_fresh(context, *came);
    let local = activity.observed(solution).local.as_ref();
    let contributes = local.is_some_and(|local| local.contributing);
    set("gratdiff_agent_solution_age_seconds", labels, came.elapsed().as_secs_f64());
    set("gratdiff_station_contributing", labels, fresh && contributes);
    if fresh {
        agent(labels, solution, local);
    }
}

fn agent(labels: &[(&'static str, &str)], solution: &Solution, local: Option<&LocalState>) {
    let convergence = &solution.convergence;
    set("gratdiff_agent_rounds", labels, convergence.rounds);
    set("gratdiff_agent_disagreement_meters", labels, convergence.disagreement_m);
    set("gratdiff_agent_gradient_norm", labels, convergence.gradient_norm);
    set("gratdiff_agent_heard_agents", labels, solution.agents_heard);
    set("gratdiff_agent_weighing_agents", labels, solution.agents_configured);
    set("gratdiff_agent_lost_messages", labels, convergence.lost);
    let Some(local) = local else { return };
    set("gratdiff_station_zenith_delay_meters", labels, local.zenith_delay_m);
    set("gratdiff_station_zenith_delay_sigma_meters", labels, local.zenith_sigma_m);
    set("gratdiff_station_satellites", labels, local.residuals.len() as f64);
    let rms_m = |part: fn(&Residual) -> f32| {
        let squares = local.residuals.iter().map(|residual| f64::from(part(residual)).powi(2));
        (squares.sum::<f64>() / local.residuals.len() as f64).sqrt()
    };
    if !local.residuals.is_empty() {
        for (kind, rms_m) in [("code", rms_m(|r| r.code_m)), ("phase", rms_m(|r| r.phase_m))] {
            set("gratdiff_station_residual_rms_meters", &[labels[0], ("observable", kind)], rms_m);
        }
    }
}

fn broadcast(context: &Context, snapshot: &Snapshot) {
    let age = snapshot.corrected_at.map_or(context.clock.elapsed(), |at| at.elapsed());
    set("gratdiff_correction_age_seconds", &[], age.as_secs_f64());
    let current = snapshot.published.as_deref().filter(|last| is_fresh(context, last.at));
    for system in context.plan.config.network.systems.iter() {
        let of_system =
            |last: &Published| last.corrected.iter().filter(|sat| sat.system == system).count();
        let labels = &[("system", &*System::to_string(&system))];
        set("gratdiff_satellites_corrected", labels, current.map_or(0, of_system) as f64);
    }
    current.into_iter().for_each(satellites);
    for (name, status) in
        snapshot.monitors.iter().filter(|(_, status)| is_fresh(context, status.at))
    {
        monitor(name, status);
    }
}

fn monitor(name: &StationName, MonitorStatus { position, error_m, .. }: &MonitorStatus) {
    let labels = &[("station", name.as_str())];
    set("gratdiff_monitor_sigma_meters", labels, position.sigma_m);
    set("gratdiff_monitor_satellites", labels, position.satellites as f64);
    set("gratdiff_monitor_fixed", labels, position.fix.is_some());
    for (axis, error_m) in ["east", "north", "up"].into_iter().zip(error_m.iter().flatten()) {
        set("gratdiff_monitor_error_meters", &[labels[0], ("axis", axis)], *error_m);
    }
}

fn satellites(published: &Published) {
    set("gratdiff_broadcast_iod_ssr", &[], gratdiff_broadcaster::iod_ssr(published.agreed.founded));
    for clock in &published.agreed.clocks {
        let labels = &[("satellite", &*clock.sat.to_string())];
        let corrected = published.corrected.binary_search(&clock.sat).is_ok();
        set("gratdiff_satellite_stations", labels, clock.stations);
        set("gratdiff_satellite_corrected", labels, corrected);
        if corrected {
            set("gratdiff_satellite_clock_sigma_meters", labels, clock.sigma_m);
        }
    }
    let mut by_reason = BTreeMap::<_, u32>::new();
    for clock in &published.agreed.clocks {
        let Some(reason) = published.why_withheld(clock) else { continue };
        let (sat, reason) = (clock.sat, reason.describe().0);
        set(
            "gratdiff_satellite_withheld",
            &[("satellite", &sat.to_string()), ("reason", reason)],
            1,
        );
        *by_reason.entry(reason).or_default() += 1;
    }
    for (reason, count) in by_reason {
        set("gratdiff_satellites_withheld", &[("reason", reason)], count);
    }
}
