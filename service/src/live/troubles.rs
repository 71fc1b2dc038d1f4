//! What degrades the service just now. A task raises a trouble while it lasts, and clears it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::time::Instant;

use tracing::{info, warn};

use super::lock;

/// One reason why the service is worse than it should be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trouble {
    /// Its kind, in snake case. It is a label of the metrics and a heading of the runbook.
    pub cause: &'static str,
    /// The stream, file or address that has it; empty if the whole process does.
    pub subject: String,
    /// What is wrong, and why.
    pub what: String,
    /// What the operator can do.
    pub remedy: String,
}

impl Trouble {
    /// A trouble of this `cause` and `subject`.
    pub fn new(
        cause: &'static str,
        subject: impl Into<String>,
        what: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { cause, subject: subject.into(), what: what.into(), remedy: remedy.into() }
    }
}

type Key = (&'static str, String);

/// The troubles of a process, one for each cause and subject.
#[derive(Debug, Default)]
pub struct Troubles(Mutex<BTreeMap<Key, (Trouble, Instant)>>);

impl Troubles {
    /// Holds a trouble until it is cleared. Raising it again renews its words; only its start is logged.
    pub fn raise(&self, trouble: Trouble) {
        let (mut held, key) = (lock(&self.0), (trouble.cause, trouble.subject.clone()));
        let since = held.get(&key).map(|known| known.1).unwrap_or_else(|| {
            let Trouble { cause, subject, what, remedy } = &trouble;
            warn!(cause, subject, remedy, "{what}");
            Instant::now()
        });
        held.insert(key, (trouble, since));
    }

    /// Ends a trouble, if there is one.
    pub fn clear(&self, cause: &'static str, subject: &str) {
        if lock(&self.0).remove(&(cause, subject.to_owned())).is_some() {
            info!(cause, subject, "the trouble is over");
        }
    }

    /// Makes `found` the only troubles of these causes.
    pub fn replace(&self, causes: &[&str], found: Vec<Trouble>) {
        let lasting: BTreeSet<_> = found.iter().map(|one| (one.cause, &one.subject)).collect();
        let is_over = |key: &&Key| causes.contains(&key.0) && !lasting.contains(&(key.0, &key.1));
        let over: Vec<Key> = lock(&self.0).keys().filter(is_over).cloned().collect();
        over.iter().for_each(|(cause, subject)| self.clear(cause, subject));
        found.into_iter().for_each(|trouble| self.raise(trouble));
    }

    /// The troubles that last, each with its start.
    pub fn current(&self) -> Vec<(Trouble, Instant)> {
        lock(&self.0).values().cloned().collect()
    }
}
