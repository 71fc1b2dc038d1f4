//! Reads a stream from its one or two sources, and records them.

use std::collections::VecDeque;
use std::future::pending;
use std::sync::Arc;
use std::time::Instant;

use gratdiff_ntrip::{Client, Event, Route};
use metrics::counter;
use tokio::time::sleep_until;
use tracing::warn;

use super::failover::Failover;
use super::splitter::Splitter;
use crate::live::recorder::Recording;
use crate::live::{Context, Trouble};

const SOURCE_DOWN: &str = "source_down";

struct Link {
    client: Client,
    address: String,
    splitter: Splitter,
    recording: Option<Recording>,
    /// Why it is down.
    error: Option<String>,
}

pub struct Sources {
    context: Arc<Context>,
    name: String,
    links: Vec<Link>,
    failover: Failover,
    /// What a switch has left to tell.
    queued: VecDeque<Event>,
    switched: Option<bool>,
    /// The source of which a trouble tells.
    failed: Option<usize>,
}

impl Sources {
    pub fn open(context: &Arc<Context>, name: &str, routes: Vec<Route>, records: bool) -> Self {
        let link = |(place, route): (usize, Route)| Link {
            address: route.remote.url.to_string(),
            client: Client::start_on(route),
            splitter: Splitter::default(),
            recording: Recording::of(context, name, place + 1).filter(|_| records),
            error: None,
        };
        Self {
            context: context.clone(),
            name: name.into(),
            links: routes.into_iter().enumerate().map(link).collect(),
            failover: Failover::default(),
            queued: VecDeque::new(),
            switched: None,
            failed: None,
        }
    }

    /// The next event of the source in use. A switch comes as `Connected`. Cancelling loses nothing.
    pub async fn next(&mut self) -> Event {
        loop {
            if let Some(event) = self.queued.pop_front() {
                return event;
            }
            let (due, (first, second)) = (self.failover.switch_due(), self.links.split_at_mut(1));
            let from_second = async { Some(second.first_mut()?.client.next().await) };
            let until_due = async {
                match due {
                    Some(due) => sleep_until(due.into()).await,
                    None => pending().await,
                }
            };
            let (source, event) = tokio::select! {
                // What has come meanwhile may make a switch needless.
                biased;
                event = first[0].client.next() => (0, event),
                Some(event) = from_second => (1, event),
                () = until_due => {
                    self.switch();
                    continue;
                }
            };
            self.note(source, &event);
            if source == self.failover.in_use() {
                return event;
            }
        }
    }

    /// If the last `Connected` was a switch, whether the phases go on across it.
    pub fn take_switch(&mut self) -> Option<bool> {
        self.switched.take()
    }

    fn note(&mut self, source: usize, event: &Event) {
        let (is_pair, link, now) = (self.links.len() > 1, &mut self.links[source], Instant::now());
        match event {
            Event::Connected => link.error = None,
            Event::Lost { error, .. } => {
                (link.error, link.splitter) = (Some(error.to_string()), Splitter::default());
            }
            Event::Data(bytes) if is_pair || link.recording.is_some() => {
                let (frames, finished) = link.splitter.push(bytes);
                if let Some(recording) = &mut link.recording {
                    recording.add(finished, self.context.clock.now(), now);
                }
                for frame in frames.into_iter().filter(|_| is_pair) {
                    self.failover.hear(source, frame, now);
                }
            }
            Event::Data(_) => {}
        }
        self.failover.set_down(source, link.error.is_some());
        self.report(now);
    }

    /// The station's own state shows nothing of a source that is not in use.
    fn report(&mut self, now: Instant) {
        let (spare, troubles) = (1 - self.failover.in_use(), &self.context.troubles);
        let failed = self.failover.has_failed(spare, now).then_some(spare);
        if std::mem::replace(&mut self.failed, failed) == failed {
            return;
        }
        let Some(Link { address, error, .. }) = failed.and_then(|source| self.links.get(source))
        else {
            return troubles.clear(SOURCE_DOWN, &self.name);
        };
        let cause = error.as_deref().unwrap_or("it sends no observations");
        troubles.raise(Trouble::new(
            SOURCE_DOWN,
            &self.name,
            format!("The station has only one of its two sources. {address} is down: {cause}."),
            "Check that source and its login. It is tried again by itself.",
        ));
    }

    fn switch(&mut self) {
        let mut switch = self.failover.switch(Instant::now());
        let (station, link) = (&self.name, &self.links[self.failover.in_use()]);
        let (source, keeps_arcs) = (&link.address, switch.keeps_phases);
        warn!(station, source, keeps_arcs, "switched to the station's other source");
        counter!("gratdiff_stream_switches_total", "station" => station.clone()).increment(1);
        switch.missed.extend(link.splitter.unfinished());
        self.queued.extend([Event::Connected, Event::Data(switch.missed.into())]);
        self.switched = Some(switch.keeps_phases);
        self.report(Instant::now());
    }
}

impl Drop for Sources {
    fn drop(&mut self) {
        self.context.troubles.clear(SOURCE_DOWN, &self.name);
    }
}
