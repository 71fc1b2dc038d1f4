//! Joins the baselines' fixed ambiguities into groups of phases that hold the same whole cycles.
//!
//! Baselines are taken from the shortest on. One that closes a loop must agree with the rest of the
//! loop. Where it does not, one of the loop's fixes is wrong, and that satellite is untied at both ends.
//! But if untying it at one station closes its loops, and at no other would, that station alone is blamed.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use gratdiff_gnss::{Sat, System};
use gratdiff_wire::atmosphere::{Atmosphere, Baseline};

/// How many stations are tried as the cause of open loops.
const MAX_SUSPECTS: usize = 4;

/// A phase: its station's place, satellite and band.
type Phase = (usize, Sat, u8);

/// A phase's group, and the cycles to take off it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tie {
    pub group: usize,
    pub cycles: i64,
}

/// One baseline's fixes on one band.
struct Edge {
    ends: [usize; 2],
    system: System,
    band: u8,
    cycles: Vec<(Sat, i64)>,
}

/// Disjoint sets, in which each member also has an offset from its parent.
#[derive(Default)]
struct Forest(Vec<(usize, i64)>);

#[derive(Default)]
pub(super) struct Ties {
    phases: HashMap<Phase, usize>,
    /// Each station's constellations and bands, which the baselines connect too.
    receivers: HashMap<(usize, System, u8), usize>,
    forest: Forest,
    /// The tracks that were found to be the cause of open loops.
    pub unclosed: BTreeSet<(usize, Sat)>,
}

impl Forest {
    fn add(&mut self) -> usize {
        self.0.push((self.0.len(), 0));
        self.0.len() - 1
    }

    fn find(&self, mut member: usize) -> Tie {
        let mut cycles = 0;
        while self.0[member].0 != member {
            cycles += self.0[member].1;
            member = self.0[member].0;
        }
        Tie { group: member, cycles }
    }

    /// Makes the offset of `a` that of `b` plus `cycles`, unless they are joined already.
    fn join(&mut self, a: usize, b: usize, cycles: i64) {
        let (a, b) = (self.find(a), self.find(b));
        let apart = cycles + b.cycles - a.cycles;
        match a.group.cmp(&b.group) {
            std::cmp::Ordering::Greater => self.0[a.group] = (b.group, apart),
            std::cmp::Ordering::Less => self.0[b.group] = (a.group, -apart),
            std::cmp::Ordering::Equal => {}
        }
    }
}

impl Ties {
    /// `atmospheres` are of one epoch, and sorted by station.
    pub fn new(atmospheres: &[Arc<Atmosphere>]) -> Self {
        let edges = edges(atmospheres);
        let joined = |untied: &BTreeSet<(usize, Sat)>| {
            let (mut ties, mut open) = (Self::default(), Vec::new());
            edges.iter().for_each(|edge| open.extend(ties.join(edge, untied)));
            (ties, open)
        };
        let (ties, open) = joined(&BTreeSet::new());
        if open.is_empty() {
            return ties;
        }
        let sats = |open: &[(usize, Sat)]| BTreeSet::from_iter(open.iter().map(|track| track.1));
        let (open_sats, mut causes) = (sats(&open), BTreeMap::<Sat, Vec<usize>>::new());
        for suspect in suspects(&open) {
            let left = sats(&joined(&open_sats.iter().map(|&sat| (suspect, sat)).collect()).1);
            open_sats
                .difference(&left)
                .for_each(|&sat| causes.entry(sat).or_default().push(suspect));
        }
        causes.retain(|_, suspects| suspects.len() == 1);
        let unclosed: BTreeSet<_> = causes.iter().map(|(&sat, cause)| (cause[0], sat)).collect();
        let unexplained = open.into_iter().filter(|track| !causes.contains_key(&track.1));
        let (ties, _) = joined(&unexplained.chain(unclosed.iter().copied()).collect());
        Self { unclosed, ..ties }
    }

    /// `None` for a phase that is tied to no other.
    pub fn of(&self, station: usize, sat: Sat, band: u8) -> Option<Tie> {
        self.phases.get(&(station, sat, band)).map(|&member| self.forest.find(member))
    }

    /// Adds an edge, and gives the tracks whose loops it leaves open.
    fn join(&mut self, edge: &Edge, untied: &BTreeSet<(usize, Sat)>) -> Vec<(usize, Sat)> {
        let Edge { ends, system, band, .. } = *edge;
        let is_kept =
            |fixed: &&(Sat, i64)| !ends.iter().any(|&end| untied.contains(&(end, fixed.0)));
        let fixed: Vec<&(Sat, i64)> = edge.cycles.iter().filter(is_kept).collect();
        let closure = |&&(sat, cycles): &&(Sat, i64)| {
            let (a, b) = (self.of(ends[0], sat, band)?, self.of(ends[1], sat, band)?);
            (a.group == b.group).then_some((sat, cycles - (a.cycles - b.cycles)))
        };
        let closures: Vec<(Sat, i64)> = fixed.iter().filter_map(closure).collect();
        let votes = |cycles: &i64| closures.iter().filter(|closure| closure.1 == *cycles).count();
        let commonest = closures.iter().map(|closure| closure.1).max_by_key(votes);
        let Self { phases, receivers, forest, .. } = self;
        let [a, b] =
            ends.map(|end| *receivers.entry((end, system, band)).or_insert_with(|| forest.add()));
        // The edge's own free number: any will do for the first way between two stations.
        let free = match commonest {
            _ if forest.find(a).group != forest.find(b).group => 0,
            Some(cycles) if 2 * votes(&cycles) > closures.len() => cycles,
            _ => return Vec::new(),
        };
        forest.join(a, b, 0);
        for &(sat, cycles) in fixed {
            let [a, b] =
                ends.map(|end| *phases.entry((end, sat, band)).or_insert_with(|| forest.add()));
            forest.join(a, b, cycles - free);
        }
        let open = closures.into_iter().filter(|closure| closure.1 != free);
        open.flat_map(|(sat, _)| ends.map(|end| (end, sat))).collect()
    }
}

/// The stations with the most baselines that leave loops open.
fn suspects(open: &[(usize, Sat)]) -> impl Iterator<Item = usize> {
    let mut counts = BTreeMap::<usize, usize>::new();
    open.iter().for_each(|track| *counts.entry(track.0).or_default() += 1);
    let mut stations = Vec::from_iter(counts);
    stations.sort_by_key(|station| std::cmp::Reverse(station.1));
    stations.into_iter().take(MAX_SUSPECTS).map(|station| station.0)
}

/// The fixes that still hold, from the shortest baseline on.
fn edges(atmospheres: &[Arc<Atmosphere>]) -> Vec<Edge> {
    let mut baselines: Vec<([usize; 2], &Baseline)> = Vec::new();
    for (own, atmosphere) in atmospheres.iter().enumerate() {
        for baseline in &atmosphere.baselines {
            let other = atmospheres.binary_search_by(|one| one.station.cmp(&baseline.neighbour));
            baselines.extend(
                other.ok().filter(|&other| other != own).map(|other| ([own, other], baseline)),
            );
        }
    }
    let length_m =
        |[a, b]: [usize; 2]| (atmospheres[a].position_m - atmospheres[b].position_m).norm();
    baselines.sort_by(|a, b| length_m(a.0).total_cmp(&length_m(b.0)));
    let mut edges = Vec::new();
    for (ends, baseline) in baselines {
        let mut bands: BTreeMap<(System, u8), Vec<(Sat, i64)>> = BTreeMap::new();
        for &(sat, band, cycles) in &baseline.cycles {
            let since = |end: usize| Some(atmospheres[end].slant(sat)?.band(band)?.since);
            if ends.into_iter().all(|end| since(end).is_some_and(|since| since <= baseline.time)) {
                bands.entry((sat.system, band)).or_default().push((sat, cycles.into()));
            }
        }
        let bands = bands.into_iter().filter(|(_, cycles)| cycles.len() >= 2);
        edges.extend(bands.map(|((system, band), cycles)| Edge { ends, system, band, cycles }));
    }
    edges
}
