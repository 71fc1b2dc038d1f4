//! A broadcaster's input: whole solutions from all agents or from a [`Panel`], and reports from the rest.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::OptionFuture;
use futures_util::stream::{AbortHandle, BoxStream, SelectAll, StreamExt, abortable, unfold};
use gratdiff_broadcaster::{AgreementSettings, Panel};
use gratdiff_gnss::StationName;
use gratdiff_wire::Solution;
use gratdiff_wire::port::{Port, Received, TopicInbox};
use gratdiff_wire::report::SMALL_NETWORK;

use super::cadence::patience;
use super::{Context, Trouble};

const TWICE: &str = "solutions_twice";
/// A restarted agent may solve one epoch again.
const DOUBLED_EPOCHS: u32 = 3;
const DOUBLED_MEMORY: Duration = Duration::from_secs(130);

/// What came.
pub enum Input {
    Whole(Received<Solution>),
    Report(Received<Solution>),
}

pub struct Solutions {
    context: Arc<Context>,
    port: Port,
    panel: Panel,
    incoming: SelectAll<BoxStream<'static, Received<Solution>>>,
    /// What is subscribed to: one station's solutions, or with `None` those of all.
    subscriptions: BTreeMap<Option<StationName>, AbortHandle>,
    /// Those that end at the next review, so that no solution falls between them and the new ones.
    ending: BTreeMap<Option<StationName>, AbortHandle>,
    reports: Option<TopicInbox<Solution>>,
    latest: BTreeMap<StationName, Arc<Solution>>,
    /// How often two different solutions of one epoch came from a station, and when they last did.
    doubled: BTreeMap<StationName, (u32, Duration)>,
}

impl Solutions {
    pub async fn open(context: Arc<Context>, port: &Port) -> anyhow::Result<Self> {
        let mut solutions = Self {
            panel: Panel::new(port.sender().name()),
            port: port.clone(),
            incoming: SelectAll::new(),
            subscriptions: BTreeMap::new(),
            ending: BTreeMap::new(),
            reports: None,
            latest: BTreeMap::new(),
            doubled: BTreeMap::new(),
            context,
        };
        solutions.subscribe(None).await?;
        Ok(solutions)
    }

    /// Cancelling the call loses nothing.
    pub async fn next(&mut self) -> Option<Input> {
        let report = OptionFuture::from(self.reports.as_mut().map(TopicInbox::next));
        tokio::select! {
            biased;
            Some(whole) = self.incoming.next() => Some(Input::Whole(whole)),
            Some(Some(report)) = report => Some(Input::Report(report)),
            else => None,
        }
    }

    /// How many agents are listened to, unless all are.
    pub fn sources(&self) -> Option<usize> {
        (!self.subscriptions.contains_key(&None)).then_some(self.subscriptions.len())
    }

    /// Takes a report, and gives whether it is all that comes of its solution.
    pub fn note_report(&mut self, report: &Solution, settings: &AgreementSettings) -> bool {
        self.panel.on_report(report, settings, self.context.clock.elapsed());
        let is_heard = |of| self.subscriptions.contains_key(&of) || self.ending.contains_key(&of);
        !is_heard(None) && !is_heard(Some(report.station.clone()))
    }

    /// Gives whether a solution is new, and not a copy from a subscription that is ending. Looks for a
    /// station that runs twice, which cards do not show where one of the two sends none.
    pub fn note_whole(&mut self, solution: &Arc<Solution>) -> bool {
        let last = self.latest.insert(solution.station.clone(), solution.clone());
        let Some(last) = last.filter(|last| last.time == solution.time) else { return true };
        if last != *solution {
            let (count, at) = self.doubled.entry(solution.station.clone()).or_default();
            (*count, *at) = (count.saturating_add(1), self.context.clock.elapsed());
        }
        last != *solution
    }

    /// Brings the subscriptions and the troubles up to date. Call it every second.
    pub async fn review(&mut self, settings: &AgreementSettings) {
        self.name_doubled();
        std::mem::take(&mut self.ending).values().for_each(AbortHandle::abort);
        // Without a connection a subscription could wait, and the broadcaster with it.
        if !self.context.uses_nats() || !self.port.bus().is_connected() {
            return;
        }
        let context = self.context.clone();
        let next = context.hosts.standing.borrow().next.clone();
        let mut stations = context.roster.borrow().stations().to_vec();
        if stations.len() > SMALL_NETWORK && self.reports.is_none() {
            self.reports = self.port.reports().await.ok();
        }
        if let Some((next, _)) = next {
            stations.retain(|station| next.place(station).is_none());
            stations.extend_from_slice(next.stations());
        }
        let configured_s = context.plan.config.network.interval_s;
        let patience = patience(context.status.with_activity(|all| all.interval_s(configured_s)));
        let wanted: BTreeSet<_> =
            match self.panel.wanted(&stations, settings, patience, context.clock.elapsed()) {
                Some(stations) => stations.into_iter().map(Some).collect(),
                None => [None].into(),
            };
        for of in &wanted {
            if !self.subscriptions.contains_key(of) && self.subscribe(of.clone()).await.is_err() {
                return;
            }
        }
        let unwanted = self.subscriptions.extract_if(.., |of, _| !wanted.contains(of));
        self.ending.extend(unwanted);
    }

    async fn subscribe(&mut self, of: Option<StationName>) -> anyhow::Result<()> {
        let inbox = self.port.solutions(of.as_ref()).await?;
        let all = unfold(inbox, |mut inbox| async move { Some((inbox.next().await?, inbox)) });
        let (all, handle) = abortable(all);
        self.incoming.push(all.boxed());
        self.subscriptions.insert(of, handle);
        Ok(())
    }

    fn name_doubled(&mut self) {
        let now = self.context.clock.elapsed();
        self.latest.retain(|station, _| self.context.is_member(station));
        self.doubled.retain(|_, (_, at)| now < *at + DOUBLED_MEMORY);
        let trouble = |(station, _): (&StationName, _)| {
            Trouble::new(
                TWICE,
                station.as_str(),
                "Two different solutions come for each of its epochs, so two processes run its \
                 agent, and they spoil each other's rounds.",
                "Stop one of them, or give each its own stations with --station.",
            )
        };
        let doubled = self.doubled.iter().filter(|(_, (count, _))| *count >= DOUBLED_EPOCHS);
        self.context.troubles.replace(&[TWICE], doubled.map(trouble).collect());
    }
}
