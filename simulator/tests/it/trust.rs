//! One agent of a large network lies in the rounds: each lie in turn, each by another agent.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use gratdiff_broadcaster::Agreed;
use gratdiff_gnss::{Sat, Signal, Vec3};
use gratdiff_node_agent::{Action, Roster};
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};
use gratdiff_simulator::{Layout, Scenario};
use gratdiff_wire::lean::{Block, Lean};
use gratdiff_wire::round::{Body, Summary};
use gratdiff_wire::slow::{CodeTally, SlowBlocks};
use gratdiff_wire::term::Term;
use gratdiff_wire::{FaultKind, Round};

use crate::ground::Ground;
use crate::lean::difference_tecu;

/// Time enough for the phase biases, the dispersive biases and the map.
const SETTLING: usize = 45;
/// Time enough for stations without coordinates to join.
const SURVEYING: usize = 110;
/// The epochs from a restart to the next lie.
const PAUSE: usize = 6;

/// In which of its messages an agent lies, and to whom.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Own,
    /// Its own term, with another size of the lie for each peer.
    OwnToEach,
    /// In this round, whether it is the agent's turn to speak or not.
    PassedOn(u32),
    /// The same, to every other receiver.
    PassedOnToSome(u32),
}

/// A name, the place, for how many epochs, and the lie in some size.
type Lie = (&'static str, Place, usize, fn(&mut Summary, f64));

fn shift_one(summary: &mut Summary, by_m: f64) {
    let diagonal = summary.clocks.diagonal();
    let surest = (0..diagonal.len()).max_by(|&a, &b| diagonal[a].total_cmp(&diagonal[b]));
    summary.clocks.point[surest.unwrap()] += by_m;
}

fn shift_all(summary: &mut Summary, by_m: f64) {
    for (clock_m, unknown) in summary.clocks.point.iter_mut().zip(&summary.clocks.unknowns) {
        *clock_m += by_m * (f64::from(unknown.0) * 2.4).sin();
    }
}

fn slow(summary: &mut Summary, lie: impl FnOnce(&mut SlowBlocks)) {
    summary.slow.as_mut().map(Arc::make_mut).map(lie);
}

fn false_ledger(summary: &mut Summary, _: f64) {
    slow(summary, |slow| {
        if let Some((ledger, _)) = &mut slow.ledger {
            let ledger = Arc::make_mut(ledger);
            ledger.agents += 1;
            ledger.entries.iter_mut().step_by(2).for_each(|entry| entry.offset_m += 1.0);
        }
    });
}

/// Changes the tallies that carry the shift, or those that carry the history of the codes.
fn carried(summary: &mut Summary, of_shift: bool, lie: fn(&mut CodeTally)) {
    let is_meant = |one: &&mut CodeTally| one.sat.prn == 0 && (one.signal.band < 16) == of_shift;
    slow(summary, |slow| slow.codes.iter_mut().filter(is_meant).for_each(lie));
}

fn false_codes(summary: &mut Summary, _: f64) {
    slow(summary, |slow| {
        let real = slow.codes.iter_mut().filter(|one| one.sat.prn % 2 == 1);
        real.for_each(|one| one.remainder_m += 20.0 * one.weight);
    });
}

const LIES: [Lie; 19] = [
    ("one clock", Place::Own, 6, |own, _| shift_one(own, 0.5)),
    ("all clocks by 100 m", Place::Own, 6, |own, _| shift_all(own, 100.0)),
    ("just beyond the noise", Place::Own, 8, |own, _| shift_all(own, 0.12)),
    ("weight", Place::Own, 6, |own, _| own.clocks.couplings.iter_mut().for_each(|h| *h *= 1e3)),
    ("datum", Place::Own, 6, |own, _| own.clocks.point.iter_mut().for_each(|m| *m += 100.0)),
    ("fold", Place::Own, 6, |own, _| {
        own.tallies.iter_mut().for_each(|t| t.fold_m += t.fold_weight)
    }),
    ("code offset", Place::Own, 6, |own, _| {
        own.tallies.iter_mut().step_by(2).for_each(|t| t.code_offset_m += 50.0 * t.code_weight);
    }),
    ("a little to each", Place::OwnToEach, 7, |own, size| shift_one(own, 0.002 * size)),
    ("second round", Place::PassedOn(1), 6, |sum, _| shift_all(sum, 1.0)),
    ("third round, to some", Place::PassedOnToSome(2), 6, |sum, _| shift_all(sum, 1.0)),
    ("ledger passed on", Place::PassedOn(1), 33, false_ledger),
    ("ledger", Place::Own, 33, false_ledger),
    ("phase biases", Place::Own, 6, |own, _| {
        let turn = |slow: &mut SlowBlocks| {
            slow.lanes.iter_mut().for_each(|one| one.phasor = [-one.phasor[1], one.phasor[0]]);
        };
        slow(own, turn);
    }),
    ("code biases", Place::Own, 17, false_codes),
    ("map", Place::Own, 21, |own, _| {
        slow(own, |slow| slow.map.point.iter_mut().take(1).for_each(|tecu| *tecu += 500.0))
    }),
    ("dispersive biases", Place::Own, 61, |own, _| {
        slow(own, |slow| slow.dispersive.point.iter_mut().step_by(2).for_each(|m| *m += 50.0));
    }),
    ("history of the codes", Place::Own, 25, |own, _| {
        carried(own, false, |one| {
            one.guess_m += f32::from(one.signal.attribute % 2) * 20.0 * one.tracking;
        });
    }),
    ("stations without coordinates", Place::Own, 8, |own, _| {
        carried(own, true, |one| one.tracking += 5000.0 * f32::from(one.signal.band == 2));
    }),
    ("age of the datum", Place::Own, 4, |own, _| {
        own.founded = own.founded.map(|time| time.plus_seconds(-30.0));
    }),
];

/// The lies that only a network without most of its coordinates listens to.
const FREE_LIES: [Lie; 1] = [("shift", Place::Own, 30, |own, _| {
    // It poses as a station with coordinates, from which the network is 10 m off on each axis.
    carried(own, true, |one| {
        let is_given = one.signal.attribute == b'A';
        one.tracking =
            f32::from([(1, true), (1, false), (2, false)].contains(&(one.signal.band, is_given)));
        one.weight = 1e4 * f32::from(is_given);
        one.remainder_m = 10.0 * one.weight;
    });
})];

/// Writes a term about a far point. It says the same, but rounding it there would not.
fn far_point(term: &mut Term, by: f64) {
    let offset = Vec::from_iter((0..term.point.len()).map(|place| by * (place as f64).cos()));
    term.gradient = term.gradient_at(&offset);
    term.point.iter_mut().zip(offset).for_each(|(point, offset)| *point += offset);
}

/// Nothing in them is false, so nobody need be named.
const TRICKS: [Lie; 2] = [
    ("clocks about a far point", Place::Own, 6, |own, _| far_point(&mut own.clocks, 1e3)),
    ("map about a far point", Place::Own, 21, |own, _| {
        slow(own, |slow| far_point(&mut slow.map, 1e4));
    }),
];

/// An agent that lies from an epoch on.
struct Liar {
    lie: Lie,
    place: usize,
    from: usize,
}

impl Liar {
    fn is_active(&self, epoch: usize) -> bool {
        (self.from..self.from + self.lie.2).contains(&epoch)
    }

    fn falsify(&self, round: &Round, size: f64, block: Option<Block>) -> Arc<Round> {
        let mut summary = round.summary().unwrap().clone();
        self.lie.3(&mut summary, size);
        let false_one =
            Round::new(round.sender.clone(), round.time, round.index, Body::Summary(summary));
        Arc::new(false_one.in_form(Lean { block, ..round.lean().cloned().unwrap_or_default() }))
    }

    /// What is done in place of an action of `place`. In a later round the liar speaks out of turn
    /// and first, so that its lie does not wait for the lot.
    fn tamper(&self, place: usize, action: Action, roster: &Roster) -> Vec<Action> {
        let Action::Send { to, round } = &action else { return vec![action] };
        let Some(block) = round.summary().and(round.lean()).map(|lean| lean.block) else {
            return vec![action];
        };
        let liar = &roster.stations()[self.place];
        let send = |to: &[_], round| Action::Send { to: to.to_vec(), round };
        match self.lie.1 {
            Place::Own if place == self.place && round.index == 0 => {
                vec![send(to, self.falsify(round, 1.0, block))]
            }
            Place::OwnToEach if place == self.place && round.index == 0 => {
                let size = |peer| (1 + roster.place(peer).unwrap() % 8) as f64;
                to.chunks(1).map(|to| send(to, self.falsify(round, size(&to[0]), None))).collect()
            }
            Place::PassedOn(index) | Place::PassedOnToSome(index)
                if round.index == index
                    && block == Some(roster.blocks_of(liar)[index as usize]) =>
            {
                let mut own = round.to_plain().in_form(round.lean().unwrap().clone());
                own.sender = liar.clone();
                let step = if self.lie.1 == Place::PassedOn(index) { 1 } else { 2 };
                let deceived: Vec<_> = to.iter().step_by(step).cloned().collect();
                let lie = send(&deceived, self.falsify(&own, 1.0, block));
                if place == self.place { vec![lie] } else { vec![lie, action] }
            }
            _ => vec![action],
        }
    }
}

/// A satellite, for a bias its signal, and for a phase bias its count of breaks.
type Correction = (Sat, Option<(Signal, Option<u8>)>);

/// Every published clock and bias. A phase bias is compared only while its count of breaks is the same.
fn corrections(agreed: &Agreed) -> BTreeMap<Correction, f64> {
    let clocks = agreed.clocks.iter().filter(|clock| clock.withheld.is_none());
    let mut all: BTreeMap<_, _> = clocks.map(|clock| ((clock.sat, None), clock.clock_m)).collect();
    for set in agreed.slow.iter().flat_map(|slow| &slow.biases) {
        all.extend(set.code.iter().map(|one| ((set.sat, Some((one.signal, None))), one.bias_m)));
        let phases = set.phase.iter().filter(|one| one.integer);
        all.extend(
            phases
                .map(|one| ((set.sat, Some((one.signal, Some(one.discontinuities)))), one.bias_m)),
        );
    }
    all
}

fn links(loss: f64) -> Links {
    Links { delay: Duration::from_millis(10)..Duration::from_millis(100), loss, repeats: 0.0 }
}

/// Runs an epoch. Gives what was agreed, the places that any agent names, and the stations' mean position.
fn epoch(
    network: &mut VirtualNetwork,
    models: gratdiff_node_agent::Models,
    roster: &Roster,
    liar: Option<&Liar>,
) -> (Agreed, BTreeSet<usize>, Vec3) {
    let (mut named, mut middle_m) = (BTreeSet::new(), Vec3::zeros());
    let mut agreed = network.run_epoch_through(models, &mut |place, action| {
        if let Action::Publish(solution) = &action {
            let position_m = solution.local.as_ref().map(|local| local.position_m);
            middle_m += position_m.unwrap_or_default() / roster.stations().len() as f64;
            let faults = solution.faults.iter().filter(|one| one.kind == FaultKind::FalseMessage);
            // The liar's own agent knows nothing of the lie, and may name itself.
            let accused = faults.filter_map(|one| roster.place(one.station.as_ref()?));
            named.extend(accused.filter(|&accused| accused != place));
        }
        liar.map_or_else(|| vec![action.clone()], |liar| liar.tamper(place, action.clone(), roster))
    });
    let agreed = agreed.pop().unwrap().1;
    named.extend(agreed.faults.iter().filter_map(|one| roster.place(one.station.as_ref()?)));
    (agreed, named, middle_m)
}

fn world(stations: usize) -> Scenario {
    Scenario { stations, systems: "G".parse().unwrap(), ..Scenario::default() }
}

/// Tells the lies one after another, and holds every correction against a network that has none.
/// So many stations have `known` coordinates.
fn each_liar_is_named_and_moves_nothing(scenario: Scenario, known: usize, lies: &[Lie]) {
    let (stations, mut ground) = (scenario.stations, Ground::new(scenario));
    let settings = ground.settings();
    let roster = settings.roster.clone();
    let [mut honest, mut deceived] =
        [(); 2].map(|()| VirtualNetwork::new(settings.clone(), links(0.0), 1));
    let mut from = if known < stations { SURVEYING } else { SETTLING };
    let liar = |(number, &lie): (usize, &Lie)| {
        from += PAUSE + lie.2;
        Liar { lie, place: (3 + number * 31) * stations / 100 % stations, from: from - lie.2 }
    };
    let liars: Vec<Liar> = lies.iter().enumerate().map(liar).collect();
    let mut outcomes = vec![(None, [0.0_f64; 4], [0.0_f64; 2]); liars.len()];
    for index in 0..from {
        if liars.iter().any(|liar| liar.from == index + PAUSE) {
            // Both go on from the honest state, so that each lie is measured alone.
            for place in 0..stations {
                let checkpoint = honest.kill(place).unwrap().checkpoint();
                honest.start(place).restore(&checkpoint).unwrap();
                deceived.start(place).restore(&checkpoint).unwrap();
            }
        }
        let mut models = ground.next_epoch().1;
        models.iter_mut().flatten().skip(known).for_each(|model| model.position_known = false);
        let active = liars.iter().position(|liar| liar.is_active(index));
        let (expected, nobody, honest_m) = epoch(&mut honest, models.clone(), &roster, None);
        let (agreed, named, middle_m) =
            epoch(&mut deceived, models.clone(), &roster, active.map(|at| &liars[at]));
        let is_liar = |&place: &usize| active.is_some_and(|at| liars[at].place == place);
        assert!(nobody.is_empty() && named.iter().all(is_liar), "{index}: {nobody:?} {named:?}");
        let Some(active) = active else { continue };
        let (ours, theirs) = (corrections(&agreed), corrections(&expected));
        let (after, moved_m, map) = &mut outcomes[active];
        *after = after.or(named.contains(&liars[active].place).then(|| index - liars[active].from));
        assert_eq!(agreed.founded, expected.founded);
        assert!(
            20 * ours.keys().filter(|key| theirs.contains_key(key)).count() > 19 * theirs.len()
        );
        moved_m[3] = moved_m[3].max((middle_m - honest_m).norm());
        if let [Some(ours), Some(theirs)] =
            [&agreed, &expected].map(|one| one.slow.as_ref()?.vtec.as_ref())
        {
            let apart = models.iter().flatten().map(|model| difference_tecu(ours, theirs, model));
            let tecu = apart.fold(map[0], f64::max);
            *map = [tecu, map[1].max(tecu / ours.quality_tecu)];
        }
        for (key, ours_m) in &ours {
            let kind = key.1.map_or(0, |bias| 1 + usize::from(bias.1.is_some()));
            moved_m[kind] = moved_m[kind].max(theirs.get(key).map_or(0.0, |m| (ours_m - m).abs()));
        }
    }
    for (liar, (after, moved_m, map)) in liars.iter().zip(&outcomes) {
        let moved_mm = moved_m.map(|m| 1e3 * m);
        eprintln!(
            "{}: named after {after:?} epochs; clocks, codes, phases, stations {moved_mm:.1?} mm; map {map:.2?} TECU and sigmas",
            liar.lie.0
        );
    }
    for (liar, (after, moved_m, [_, map_sigmas])) in liars.iter().zip(outcomes) {
        // The map misses the 3 cm, or 0.2 TECU: above a station that is left out it loses its only witness.
        assert!(map_sigmas < 2.0, "{}", liar.lie.0);
        let is_trick = TRICKS.iter().any(|trick| trick.0 == liar.lie.0);
        assert!(
            (after.is_some() || is_trick) && moved_m.iter().all(|&m| m < 0.03),
            "{}",
            liar.lie.0
        );
    }
}

#[test]
fn among_a_hundred() {
    each_liar_is_named_and_moves_nothing(world(100), 100, &LIES);
}

#[test]
fn no_term_is_rounded_about_a_far_point() {
    each_liar_is_named_and_moves_nothing(world(100), 100, &TRICKS);
}

#[test]
fn among_a_hundred_in_a_free_network() {
    let region = Scenario { layout: Layout::region_of(100), ..world(100) };
    each_liar_is_named_and_moves_nothing(region, 2, &FREE_LIES);
}

#[test]
#[ignore = "takes five CPU minutes"]
fn among_a_thousand() {
    each_liar_is_named_and_moves_nothing(world(1000), 1000, &LIES);
}

fn nobody_is_accused(stations: usize, epochs: usize) {
    let mut ground = Ground::new(world(stations));
    let roster = ground.settings().roster;
    let mut network = VirtualNetwork::new(ground.settings(), links(0.05), 2);
    for index in 0..epochs {
        let named = epoch(&mut network, ground.next_epoch().1, &roster, None).1;
        assert!(named.is_empty(), "epoch {index}: {named:?}");
    }
}

#[test]
fn nobody_of_a_hundred_is_accused_under_loss() {
    nobody_is_accused(100, 120);
}

#[test]
#[ignore = "takes five CPU minutes"]
fn nobody_of_a_thousand_is_accused_under_loss() {
    nobody_is_accused(1000, 240);
}
