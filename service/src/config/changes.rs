//! Which changes of the file a running process takes, and which need a restart.

use std::collections::BTreeSet;

use toml::{Table, Value};

use super::{CasterSection, Config, Document};

impl Config {
    /// This configuration with all that a reload takes from `file`.
    pub(crate) fn reloaded(&self, file: &Self) -> Self {
        let (mut config, file) = (self.clone(), file.clone());
        (config.stations, config.monitors) = (file.stations, file.monitors);
        (config.logins, config.proxy, config.uploads) = (file.logins, file.proxy, file.uploads);
        config.caster = CasterSection { listen: self.caster.listen, ..file.caster };
        config.network.schedule = file.network.schedule;
        config.products.ephemeris_stream = file.products.ephemeris_stream;
        config
    }
}

impl Document<'_> {
    /// The keys to which `later` gives another meaning, and that a reload does not take.
    pub(crate) fn keys_needing_restart(&self, later: &Document) -> Vec<String> {
        let [before, after] = [self, later].map(|file| file.text.parse().unwrap_or_default());
        let meaning = |table: &Table| toml::from_str::<Config>(&table.to_string()).ok();
        let Some(running) = meaning(&before) else { return Vec::new() };
        // Each change is tried alone: one that spells out a default is none.
        let matters = |key: &Vec<String>| {
            let mut changed = before.clone();
            copy(key, Some(&after), &mut changed);
            meaning(&changed).is_none_or(|changed| running.reloaded(&changed) != changed)
        };
        let keys: BTreeSet<_> = keys(&before).chain(keys(&after)).collect();
        let differs = |key: &Vec<String>| value(key, &before) != value(key, &after);
        keys.into_iter().filter(differs).filter(matters).map(|key| key.join(".")).collect()
    }
}

/// The keys of the file and of its tables. What lies deeper belongs to its key's value.
fn keys(file: &Table) -> impl Iterator<Item = Vec<String>> {
    file.iter().flat_map(|(name, value)| match value {
        Value::Table(table) => table.keys().map(|key| vec![name.clone(), key.clone()]).collect(),
        _ => vec![vec![name.clone()]],
    })
}

fn value<'a>(key: &[String], file: &'a Table) -> Option<&'a Value> {
    key[1..].iter().try_fold(file.get(&key[0])?, |value, step| value.get(step))
}

fn copy(key: &[String], from: Option<&Table>, to: &mut Table) {
    let [name, rest @ ..] = key else { return };
    match (from.and_then(|from| from.get(name)), rest) {
        (Some(value), []) => drop(to.insert(name.clone(), value.clone())),
        (None, []) => drop(to.remove(name)),
        (inner, _) => {
            if let Value::Table(to) = to.entry(name).or_insert_with(|| Table::new().into()) {
                copy(rest, inner.and_then(Value::as_table), to);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_each_key_that_needs_a_restart_and_no_other() {
        let document = |text: &str| Document { path: "a.toml".as_ref(), text: text.into() };
        let before = document(
            "version = 1\nplayback.date = 2016-01-05\nstate.dir = 'a'\nnetwork.name = 'a'\n\
             station = [{ name = 'A', source = 'tcp://a:1' }]",
        );
        let after = document(
            "version = 1\n[playback]\ndate = '2016-01-05'\n\
             [network]\nname = 'a'\ninterval-s = 1\nelevation-mask-deg = 10\nschedule = 's'\n\
             [caster]\nlisten = '2102'\nmax-connections = 5\n\
             user = [{ name = 'u', password-hash = 'h', max-connections = 1 }]\n\
             [nats]\ntoken = { file = 't' }\n[login.a]\nuser = 'me'\n[proxy]\nurl = 'http://p'\n\
             [[monitor]]\nname = 'A'\nsource = 'tcp://a:1'",
        );
        let expected = ["caster.listen", "nats.token", "network.interval-s", "state.dir"];
        assert_eq!(before.keys_needing_restart(&after), expected);
        assert_eq!(after.keys_needing_restart(&before), expected);
        assert!(after.keys_needing_restart(&after).is_empty());
    }
}
