//! Names what differs between the hosts. Every process says the same, whichever side it is on.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use gratdiff_gnss::StationName;
use gratdiff_wire::card::{Card, Listing, Service};

use super::ballot::Ballot;
use super::own::KEYS;
use super::table::Table;
use crate::live::Trouble;

const ROSTER: &str = "roster_differs";
const SETTING: &str = "setting_differs";
const ORBITS: &str = "orbits_differ";
const TWICE: &str = "station_twice";
pub const CAUSES: &[&str] = &[ROSTER, SETTING, ORBITS, TWICE];

/// More names than this are counted.
const MAX_NAMES: usize = 6;

/// How long a difference must last to be a trouble.
pub fn grace(cause: &str) -> Duration {
    Duration::from_secs(match cause {
        // Hosts change their orbits by their own clocks.
        ORBITS => 10,
        // A trouble is logged once, so the other cards and lists must have come.
        ROSTER | SETTING => 3,
        _ => 0,
    })
}

pub fn all(table: &Table, ballot: &Ballot) -> Vec<Trouble> {
    let mut found = rosters(table, ballot);
    found.extend(settings(table));
    found.extend(orbits(table));
    found.extend(table.twins().map(|cards| twins(&cards)));
    found
}

fn names<'a>(all: impl IntoIterator<Item = &'a StationName>) -> String {
    let all: BTreeSet<_> = all.into_iter().collect();
    let first: Vec<_> = all.iter().take(MAX_NAMES).map(|name| name.as_str()).collect();
    match all.len() - first.len() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// The senders of some cards, and where the first runs.
fn who(cards: &[&Card]) -> String {
    let elsewhere = cards.iter().any(|card| card.host != cards[0].host);
    let senders = names(cards.iter().map(|card| &card.sender));
    format!("{senders} on {}{}", cards[0].host, if elsewhere { " and elsewhere" } else { "" })
}

/// The cards that have a value, by that value. The commonest is first.
fn groups<'a, V: Ord>(
    table: &'a Table,
    value: impl Fn(&'a Card) -> Option<V>,
) -> Vec<Vec<&'a Card>> {
    let mut groups = BTreeMap::<V, Vec<&Card>>::new();
    for card in table.cards() {
        value(card).into_iter().for_each(|value| groups.entry(value).or_default().push(card));
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    groups
}

fn rosters(table: &Table, ballot: &Ballot) -> Vec<Trouble> {
    let coming = ballot.next.as_ref().map(|next| next.0.digest);
    let differs =
        |card: &Card| card.listed != ballot.in_force.digest && Some(card.listed) != coming;
    let trouble = |cards: Vec<&Card>| {
        let how = match ballot.listings.get(&cards[0].listed) {
            Some(listing) => difference(listing, ballot.in_force.roster.stations()),
            None => "is another".into(),
        };
        Trouble::new(
            ROSTER,
            cards[0].sender.as_str(),
            format!("Against the roster in force, the station list of {} {how}.", who(&cards)),
            "Give every host the same stations, positions and schedule. A change comes into force \
             once the files of more than half of the stations have it.",
        )
    };
    groups(table, |card| differs(card).then_some(card.listed)).into_iter().map(trouble).collect()
}

fn difference(listing: &Listing, in_force: &[StationName]) -> String {
    let [listed, in_force] = [&listing.stations[..], in_force].map(BTreeSet::from_iter);
    let lacks = names(in_force.difference(&listed).copied());
    match (&*lacks, &*names(listed.difference(&in_force).copied())) {
        ("", "") => "has the same stations, but other positions or another schedule".into(),
        (lacks, "") => format!("lacks {lacks}"),
        ("", adds) => format!("adds {adds}"),
        (lacks, adds) => format!("lacks {lacks} and adds {adds}"),
    }
}

fn settings(table: &Table) -> Vec<Trouble> {
    let mut keys = BTreeMap::<&StationName, Vec<String>>::new();
    for (place, key) in KEYS.iter().enumerate() {
        let value = |cards: &[&Card]| match &*cards[0].settings[place] {
            "" => "the default".to_owned(),
            value => value.to_owned(),
        };
        let groups = groups(table, |card| card.settings.get(place));
        let Some((most, others)) = groups.split_first() else { continue };
        for cards in others {
            let (theirs, usual) = (value(cards), value(most));
            let line =
                format!("{key} is {theirs} for {}, and {usual} for {}.", who(cards), who(most));
            keys.entry(&cards[0].sender).or_default().push(line);
        }
    }
    let remedy = "Give every host the same keys under [network], and restart those that change.";
    let trouble = |(subject, lines): (&StationName, Vec<String>)| {
        Trouble::new(SETTING, subject.as_str(), lines.join(" "), remedy)
    };
    keys.into_iter().map(trouble).collect()
}

fn orbits(table: &Table) -> Vec<Trouble> {
    let groups = groups(table, |card| card.orbits.as_ref().map(|orbits| orbits.0));
    let Some((most, others)) = groups.split_first() else { return Vec::new() };
    let files = |cards: &[&Card]| match cards[0].orbits.as_ref().map_or("", |orbits| &orbits.1) {
        "" => "no file".to_owned(),
        names => names.to_owned(),
    };
    let trouble = |cards: &Vec<&Card>| {
        let (theirs, usual) = (files(cards), files(most));
        let how =
            if theirs == usual { " The contents differ, or the files beside them." } else { "" };
        Trouble::new(
            ORBITS,
            cards[0].sender.as_str(),
            format!(
                "The orbits are from {theirs} for {}, and from {usual} for {}.{how}",
                who(cards),
                who(most)
            ),
            "Give every host the same orbit files or mirrors. Until then, stations with other \
             orbits than the network's are left out.",
        )
    };
    others.iter().map(trouble).collect()
}

fn twins(cards: &[&Card]) -> Trouble {
    let service = if cards[0].service == Service::Agent { "agent" } else { "ingest" };
    let others: Vec<_> = cards[1..].iter().map(|card| card.host.as_str()).collect();
    Trouble::new(
        TWICE,
        cards[0].sender.as_str(),
        format!(
            "Its {service} runs on {}, and also on {}, which stands by until the first is gone.",
            cards[0].host,
            others.join(" and ")
        ),
        "Stop one of the processes, or give each its own stations with --station.",
    )
}
