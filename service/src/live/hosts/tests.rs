use std::sync::Arc;
use std::time::Duration;

use gratdiff_node_agent::Roster;
use gratdiff_wire::card::{Card, Service};

use super::ballot::Ballot;
use super::table::Table;
use super::timetable::Timetable;
use super::{own, troubles};
use crate::config::Config;
use crate::live::fixtures::{name, time};

fn roster(stations: &str) -> Arc<Roster> {
    Arc::new(Roster::new(stations.split(' ').map(name).collect()).unwrap())
}

fn card(station: &str, ballot: &Ballot) -> Card {
    Card {
        sender: name(station),
        service: Service::Agent,
        started_us: 1,
        host: station.to_lowercase(),
        asking: false,
        settings: vec![String::new(); own::KEYS.len()],
        orbits: None,
        listed: ballot.listed.digest,
        listed_since: ballot.listed_since,
        in_force: ballot.in_force.digest,
        dead: None,
        listings: ballot.listings.values().cloned().collect(),
    }
}

/// One host for each station.
struct Hosts(Vec<(&'static str, Ballot)>);

impl Hosts {
    fn start(&mut self, stations: &'static str, listed: &str) {
        let host = |station| (station, Ballot::new(roster(listed), time(0), 5.0));
        self.0.extend(stations.split(' ').map(host));
    }

    fn of(stations: &'static str, listed: &str) -> Self {
        let mut hosts = Self(Vec::new());
        hosts.start(stations, listed);
        hosts
    }

    fn edit(&mut self, stations: &str, listed: &str, second: u32) {
        let edited = self.0.iter_mut().filter(|host| stations.contains(host.0));
        edited.for_each(|host| host.1.list(roster(listed), time(second)));
        self.talk(second);
    }

    fn talk(&mut self, second: u32) -> Table {
        let mut table = Table::default();
        for _ in 0..3 {
            for card in self.0.iter().map(|host| card(host.0, &host.1)).collect::<Vec<_>>() {
                self.0.iter_mut().for_each(|host| host.1.read(&mut card.clone()));
                table.put(card, Duration::ZERO);
            }
            self.0.iter_mut().for_each(|host| host.1.count(&table, &[], time(second), true));
        }
        table
    }

    /// The size of each host's roster in force.
    fn sizes(&self) -> Vec<usize> {
        self.0.iter().map(|host| host.1.in_force.roster.stations().len()).collect()
    }
}

fn words(table: &Table, ballot: &Ballot) -> Vec<String> {
    troubles::all(table, ballot).into_iter().map(|trouble| trouble.what).collect()
}

#[test]
fn a_host_whose_list_lacks_two_stations_follows_the_rest_and_all_name_it() {
    let mut hosts = Hosts::of("A B C D", "A B C D E");
    hosts.start("E", "A B E");
    let table = hosts.talk(0);
    assert_eq!(hosts.sizes(), [5; 5]);
    for (_, ballot) in &hosts.0 {
        let expected = "Against the roster in force, the station list of E on e lacks C, D.";
        assert_eq!(words(&table, ballot), [expected]);
    }
}

#[test]
fn a_change_needs_most_of_both_rosters_and_all_take_it_at_one_epoch() {
    let (old, new) = ("A B C D E", "A B C D E F G");
    let mut hosts = Hosts::of(old, old);
    hosts.edit("A B", new, 10);
    hosts.edit("C", new, 20);
    assert!(hosts.0.iter().all(|host| host.1.next.is_none()), "three of seven");
    hosts.start("F", new);
    hosts.edit("D", new, 25);
    assert!(hosts.0[..5].iter().all(|host| host.1.next.as_ref().unwrap().1 == time(35)));
    hosts.talk(35);
    assert_eq!(hosts.sizes()[..5], [5; 5]);
    hosts.talk(40);
    assert_eq!(hosts.sizes(), [7; 6]);
}

#[test]
fn stations_cannot_vote_a_change_through_that_the_rest_would_undo() {
    let mut hosts = Hosts::of("A B C D E", "A B C D E");
    hosts.edit("A B C", "C D E", 10);
    hosts.talk(100);
    assert_eq!(hosts.sizes(), [5; 5]);
    hosts.edit("D", "C D E", 100);
    hosts.talk(200);
    hosts.talk(300);
    assert_eq!(hosts.sizes(), [3; 5]);
}

#[test]
fn without_most_agents_a_reload_holds_at_once_but_an_outvoted_one_never_does() {
    let mut hosts = Hosts::of("A B C D E", "A B C D E");
    hosts.edit("A B", "A B", 10);
    hosts.0.truncate(2);
    hosts.talk(100);
    assert_eq!(hosts.sizes(), [5; 2]);
    hosts.edit("A B", "A B", 100);
    assert_eq!(hosts.sizes(), [2; 2]);
}

#[test]
fn a_roster_counts_only_under_its_own_digest() {
    let [mut ours, theirs, forged] =
        ["A B", "A B C", "A"].map(|listed| Ballot::new(roster(listed), time(0), 5.0));
    ours.read(&mut Card { listings: card("B", &forged).listings, ..card("B", &theirs) });
    assert_eq!(ours.listings.len(), 1);
}

#[test]
fn a_restart_is_no_twin_and_a_twin_that_falls_silent_is_gone() {
    let ballot = Ballot::new(roster("A B"), time(0), 5.0);
    let mut table = Table::default();
    let mut twins_after = |started_us, second| {
        let now = Duration::from_secs(second);
        table.hear(Card { started_us, ..card("A", &ballot) }, now, 0);
        table.expire(now, Duration::from_secs(35));
        table.twins().count()
    };
    let heard = [(1, 0), (2, 1), (2, 2), (1, 3), (2, 4), (2, 9)];
    assert_eq!(heard.map(|(process, second)| twins_after(process, second)), [0, 0, 0, 1, 1, 0]);
}

#[test]
fn one_agents_word_on_the_dead_is_not_enough() {
    let (ballot, mut table) = (Ballot::new(roster("A B C D"), time(0), 5.0), Table::default());
    for (station, second, bits) in [("A", 10, 0b1000), ("B", 20, 0b1000), ("C", 99, 0b1011)] {
        let dead = Some((time(second), vec![bits]));
        table.put(Card { dead, ..card(station, &ballot) }, Duration::ZERO);
    }
    let roster = &ballot.in_force.roster;
    let dead = table.dead(ballot.in_force.digest, roster).unwrap();
    assert_eq!((dead.as_of, &dead.stations[..]), (time(10), &roster.stations()[3..]));
}

#[test]
fn settings_and_orbits_are_named_but_not_a_default_that_is_spelt_out() {
    let (ballot, mut table) = (Ballot::new(roster("A B C"), time(0), 5.0), Table::default());
    let mut configs = [(); 3].map(|()| Config::default());
    (configs[1].network.round_wait_s, configs[1].network.max_latency_s) = (Some(0.8), Some(5.0));
    configs[2].network.interval_s = 1.0;
    let orbits = [(1, "new.sp3"), (2, ""), (1, "renamed.sp3")];
    for ((station, config), (id, files)) in ["A", "B", "C"].iter().zip(configs).zip(orbits) {
        let (settings, orbits) = (own::settings(&config, &roster("A")), Some((id, files.into())));
        table.put(Card { settings, orbits, ..card(station, &ballot) }, Duration::ZERO);
    }
    let expected = [
        "interval-s is 1 for C on c, and the default for A, B on a and elsewhere.",
        "The orbits are from no file for B on b, and from new.sp3 for A, C on a and elsewhere.",
    ];
    assert_eq!(words(&table, &ballot), expected);
}

#[test]
fn a_card_goes_out_thrice_when_it_is_new_and_then_seldom() {
    let (ballot, mut timetable) = (Ballot::new(roster("A"), time(0), 5.0), Timetable::new());
    let is_sent = |&second: &u32| {
        let host = if second < 30 { "a" } else { "b" }.into();
        let card = Card { host, dead: Some((time(second), Vec::new())), ..card("A", &ballot) };
        if second == 40 {
            timetable.ask(Duration::from_secs(10));
        }
        timetable
            .due(&card, false, Duration::from_secs(20), Duration::from_secs(second.into()))
            .is_some()
    };
    assert_eq!(Vec::from_iter((0..65).filter(is_sent)), [0, 1, 2, 22, 30, 31, 32, 42, 62]);
}
