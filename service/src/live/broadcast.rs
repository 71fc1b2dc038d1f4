//! The shell around a broadcaster: solutions in, SSR out.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::future::OptionFuture;
use gratdiff_broadcaster::{
    Agreed, Broadcaster, BroadcasterSettings, Counts, SsrGenerator, SsrSettings,
};
use gratdiff_gnss::GpsTime;
use gratdiff_wire::codec::Kind;
use gratdiff_wire::port::{Port, Received};
use gratdiff_wire::{Solution, report};
use metrics::{counter, histogram};
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use super::Context;
use super::archive::Archive;
use super::ephemeris_feed::EphemerisFeed;
use super::outlets::Outlets;
use super::region::Fields;
use super::solutions::{Input, Solutions};
use super::status::{Published, record_latency};
use super::throttle::Throttle;

const TIMED_EPOCHS: usize = 64;
/// Without agreed epochs, the ephemerides go out by this clock instead.
const IDLE_INTERVAL: Duration = Duration::from_secs(1);

pub struct BroadcastShell {
    context: Arc<Context>,
    solutions: Solutions,
    settings: BroadcasterSettings,
    core: Broadcaster,
    counted: Counts,
    generator: SsrGenerator,
    outlets: Outlets,
    ephemerides: EphemerisFeed,
    archive: Option<Archive>,
    pub fields: Option<Fields>,
    first_came: VecDeque<(GpsTime, Instant)>,
    complaints: Throttle,
    /// The datum of the last corrections.
    founded: Option<GpsTime>,
}

impl BroadcastShell {
    pub async fn new(context: Arc<Context>, port: &Port, outlets: Outlets) -> anyhow::Result<Self> {
        let config = &context.plan.config;
        let open_archive = |folder| Archive::open(context.clone(), folder);
        let settings = config.broadcaster_settings(&context.roster.borrow());
        // Each mountpoint, and the archive, leaves out what it does not want.
        let ssr = SsrSettings { igs_phase_biases: true, ..config.ssr_settings() };
        counter!("gratdiff_broadcast_missed_epochs_total").increment(0);
        Ok(Self {
            solutions: Solutions::open(context.clone(), port).await?,
            core: Broadcaster::new(settings.clone()),
            settings,
            counted: Counts::default(),
            generator: SsrGenerator::new(ssr),
            ephemerides: EphemerisFeed::new(outlets.ephemerides.clone(), config.network.systems),
            archive: config.broadcast.archive.as_deref().map(open_archive).transpose()?,
            fields: None,
            first_came: VecDeque::new(),
            complaints: Throttle::per_minute(2),
            founded: None,
            outlets,
            context,
        })
    }

    pub async fn run(mut self, stop: CancellationToken) {
        let context = self.context.clone();
        let (clock, mut roster) = (&context.clock, context.roster.subscribe());
        let mut standing = context.hosts.standing.subscribe();
        let mut idle = tokio::time::interval(IDLE_INTERVAL);
        let mut stopped = std::pin::pin!(stop.cancelled());
        loop {
            let closed = tokio::select! {
                biased;
                () = &mut stopped => break,
                Ok(()) = roster.changed() => {
                    self.review().await;
                    continue;
                }
                Ok(()) = standing.changed() => {
                    self.review().await;
                    continue;
                }
                Some(input) = self.solutions.next() => match input {
                    Input::Whole(received) => self.take(received),
                    Input::Report(received) => {
                        self.take_report(received);
                        continue;
                    }
                },
                () = clock.until(self.core.next_deadline()) => self.core.on_timer(clock.elapsed()),
                Some(()) = OptionFuture::from(self.fields.as_mut().map(Fields::hear)) => continue,
                _ = idle.tick() => {
                    self.idle();
                    self.review().await;
                    continue;
                }
            };
            closed.into_iter().for_each(|agreed| self.publish(agreed));
        }
        if let Some(archive) = self.archive {
            archive.finish().await;
        }
    }

    /// Follows the roster, the quorum and the panel.
    async fn review(&mut self) {
        let Context { plan, roster, hosts, .. } = &*self.context;
        let in_force = roster.borrow().clone();
        self.settings = plan.config.broadcaster_settings(&in_force);
        // Only the agents know the size of the quorum at each epoch.
        if hosts.standing.borrow().resizes_quorum_of(&in_force) {
            self.settings.agreement.agents_configured = None;
        }
        self.solutions.review(&self.settings.agreement).await;
        self.settings.sources = self.solutions.sources().unwrap_or(self.settings.sources);
        self.core.set_settings(self.settings.clone());
    }

    /// The solution or report, if it is sound and from a station of the network.
    fn accept(&mut self, kind: &str, received: Received<Solution>) -> Option<Arc<Solution>> {
        let Context { status, clock, .. } = &*self.context;
        if !self.context.is_member(received.from.name()) {
            count_refused("stranger", 1);
            if self.complaints.admit(Instant::now()).is_some() {
                warn!(from = %received.from, "ignored a station that is not in the roster");
            }
            return None;
        }
        status.accept_kind(kind, received, clock).map(Arc::new)
    }

    fn show(&self, solution: &Arc<Solution>) {
        if !self.context.runs_agent(&solution.station) {
            self.context.status.solution(solution);
        }
    }

    fn take_report(&mut self, received: Received<Solution>) {
        if let Some(report) = self.accept(report::TOPIC, received)
            && self.solutions.note_report(&report, &self.settings.agreement)
        {
            self.show(&report);
            self.core.on_report(report);
        }
    }

    fn take(&mut self, received: Received<Solution>) -> Vec<Agreed> {
        let Some(solution) = self.accept(Kind::Solution.label(), received) else {
            return Vec::new();
        };
        if !self.solutions.note_whole(&solution) {
            return Vec::new();
        }
        self.show(&solution);
        if !self.first_came.iter().any(|came| came.0 == solution.time) {
            self.first_came.truncate(TIMED_EPOCHS - 1);
            self.first_came.push_front((solution.time, Instant::now()));
        }
        self.core.on_solution(solution, self.context.clock.elapsed())
    }

    fn publish(&mut self, agreed: Agreed) {
        let Context { status, clock, shelf, .. } = &*self.context;
        let (time, sky, products) = (agreed.time, shelf.sky(agreed.time), shelf.products());
        let batch = self.generator.batch(&agreed, &sky, &products);
        let ephemerides = self.ephemerides.send_due(time, &products.ephemerides);
        self.outlets.send(&batch, &sky);
        let tapped = [&ephemerides[..], &batch.rtcm].concat();

        if let Some(&(_, came)) = self.first_came.iter().find(|came| came.0 == time) {
            record_latency("broadcast", came);
        }
        let latency_s = clock.is_live().then(|| clock.now().seconds_since(time));
        if let Some(latency_s) = latency_s.filter(|_| !batch.corrected.is_empty()) {
            histogram!("gratdiff_correction_latency_seconds").record(latency_s);
        }
        status.faults(time, &batch.faults);
        if let Some(cause) =
            batch.errors.first().filter(|_| self.complaints.admit(Instant::now()).is_some())
        {
            warn!(epoch = %time, %cause, "left an SSR message out");
        }
        let (corrected, withheld) = (batch.corrected.clone(), batch.withheld.clone());
        let published = Published { agreed, corrected, withheld, at: Instant::now(), latency_s };
        self.note_changes(&published);
        if let Some(archive) = &self.archive {
            archive.add(published.agreed.clone(), sky, batch);
        }
        self.context.status.publish(published);
        match self.fields.as_mut().zip(self.context.status.published()) {
            Some((fields, published)) => fields.close(published, tapped),
            // It fails only where there are no monitors.
            None => drop(self.outlets.tap.send((time, tapped.into()))),
        }
        self.count_epochs();
    }

    fn note_changes(&mut self, now: &Published) {
        let (epoch, satellites) = (now.agreed.time, now.corrected.len());
        let before = self.context.status.published();
        match (before.as_ref().is_some_and(|before| !before.corrected.is_empty()), satellites) {
            (false, 1..) => info!(%epoch, satellites, "publishing corrections"),
            (true, 0) => warn!(%epoch, "every satellite is withheld"),
            _ => {}
        }
        let (founded, was_serving) = (now.agreed.founded, self.founded.is_some());
        if satellites > 0 && self.founded.replace(founded).is_some_and(|last| last != founded) {
            warn!(%epoch, "the clocks have lost continuity, so IOD SSR changes");
        }
        let Some(before) = before.filter(|_| was_serving) else { return };
        let steps = epoch.seconds_since(before.agreed.time) / self.generator.interval_s();
        counter!("gratdiff_broadcast_missed_epochs_total").increment((steps.round() - 1.0) as u64);
    }

    fn idle(&mut self) {
        let Context { status, clock, shelf, .. } = &*self.context;
        let patience_s = 2.0 * self.generator.interval_s();
        if status.published().is_none_or(|last| last.at.elapsed().as_secs_f64() > patience_s) {
            self.ephemerides.send_due(clock.now(), &shelf.products().ephemerides);
        }
        self.ephemerides.keep_alive(Instant::now());
        self.count_epochs();
    }

    fn count_epochs(&mut self) {
        let (before, now) = (self.counted, self.core.counts());
        for (outcome, before, now) in [
            ("agreed", before.agreed, now.agreed),
            ("too_few_agents", before.too_few_agents, now.too_few_agents),
            ("no_quorum", before.no_quorum, now.no_quorum),
            ("split", before.split, now.split),
        ] {
            counter!("gratdiff_broadcast_epochs_total", "outcome" => outcome)
                .increment(now - before);
            if outcome != "agreed"
                && now > before
                && self.complaints.admit(Instant::now()).is_some()
            {
                warn!(reason = outcome, "the agents did not agree on an epoch");
            }
        }
        count_refused("repeated", now.refused - before.refused);
        self.counted = now;
    }
}

fn count_refused(reason: &'static str, solutions: u64) {
    counter!("gratdiff_messages_refused_total", "kind" => "solution", "reason" => reason)
        .increment(solutions);
}
