//! Chooses the orbits and clocks of a survey.
//!
//! A clock absorbs its own orbit's errors, so two products are never mixed: of files that cover the
//! same constellation and time, one is used.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use gratdiff_gnss::file::{FileError, FileKind, TextFile};
use gratdiff_gnss::formats::sp3::Sp3;
use gratdiff_gnss::formats::{rinex_clock, sp3};
use gratdiff_gnss::products::Products;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, System};

use crate::clocks::{ClockFile, Clocks};

/// What a survey takes as true.
#[derive(Default)]
#[non_exhaustive]
pub struct Reference {
    /// The orbits, antennas, biases, loading, Earth rotation, and any earlier coordinates.
    pub products: Products,
    /// The orbit and clock files in use.
    pub sources: Vec<PathBuf>,
    /// The files that are not used or have faults.
    pub problems: Vec<FileError>,
    pub(crate) clocks: Clocks,
}

/// The time and the constellations that a file covers.
type Cover = ([GpsTime; 2], BTreeSet<System>);

fn overlap(([from, until], systems): &Cover, ([begin, end], others): &Cover) -> bool {
    from < end && begin < until && !systems.is_disjoint(others)
}

fn cover(file: &ClockFile) -> Cover {
    (file.span, file.systems())
}

/// Denser clocks come first, and then more satellites.
fn rank(file: &ClockFile) -> (u32, Reverse<usize>) {
    (file.interval_s as u32, Reverse(file.satellites()))
}

struct OrbitFile {
    sp3: Sp3,
    cover: Cover,
    /// Its own, or why they cannot serve.
    clocks: Result<ClockFile, &'static str>,
}

impl OrbitFile {
    /// Leaves out the predicted half of an ultra-rapid file.
    fn new(mut sp3: Sp3) -> Self {
        sp3.epochs.iter_mut().for_each(|(_, records)| records.retain(|record| !record.predicted));
        sp3.epochs.retain(|(_, records)| !records.is_empty());
        let ends = [sp3.epochs.first(), sp3.epochs.last()].map(|end| end.map(|epoch| epoch.0));
        let records = sp3.epochs.iter().flat_map(|(_, records)| records);
        let systems = records.map(|record| record.sat.system).collect();
        let clocks = ClockFile::new(rinex_clock::from_sp3(&sp3));
        Self { sp3, cover: (ends.map(Option::unwrap_or_default), systems), clocks }
    }

    /// Whether a clock file may be of the same solution.
    fn takes(&self, file: &ClockFile) -> bool {
        overlap(&self.cover, &cover(file))
            && !self.clocks.as_ref().is_ok_and(|own| own.contradicts(file))
    }
}

impl Reference {
    /// Reads the files. Clocks come from the RINEX clock files, and where none goes with an SP3 file, from
    /// that. Navigation files are not needed.
    pub fn load(files: &[(FileKind, PathBuf)]) -> Self {
        let mut reference = Self::default();
        let (mut orbits, mut clocks) = (Vec::new(), Vec::new());
        for (kind, path) in files {
            let open = || TextFile::open(path);
            let outcome = match kind {
                FileKind::Navigation => continue,
                FileKind::Sp3 => open().and_then(|mut file| {
                    let read = sp3::read_joined(&mut file)?;
                    orbits.extend(read.content.into_iter().map(|sp3| (path.as_path(), sp3)));
                    Ok(read.problems)
                }),
                FileKind::Clock => open().and_then(|mut file| {
                    let read = rinex_clock::read(&mut file)?;
                    let file = ClockFile::new(read.content).map_err(|why| unused(path, why))?;
                    clocks.push((path.as_path(), file));
                    Ok(read.problems)
                }),
                _ => reference.products.load(*kind, path),
            };
            reference.problems.extend(outcome.unwrap_or_else(|fault| vec![fault]));
        }
        reference.choose(orbits, clocks);
        reference.sources.sort();
        reference.sources.dedup();
        reference
    }

    /// The first and the last epoch with clocks, if there are orbits too.
    pub fn span(&self) -> Option<[GpsTime; 2]> {
        self.clocks.span().filter(|_| !self.products.orbits.is_empty())
    }

    fn choose(&mut self, orbits: Vec<(&Path, Sp3)>, mut clock_files: Vec<(&Path, ClockFile)>) {
        let mut candidates = Vec::new();
        for (path, sp3) in orbits {
            let orbits = OrbitFile::new(sp3);
            let partners =
                clock_files.iter().map(|(_, file)| file).filter(|file| orbits.takes(file));
            // Of two files that take the same clocks, that which is known to fit them is better.
            match (partners.chain(&orbits.clocks).map(rank).min(), &orbits.clocks) {
                (None, Err(why)) => self.problems.push(unused(path, why)),
                (best, own) => candidates.push((path, ((best, own.is_err()), orbits))),
            }
        }
        let chosen = self.without_rivals(candidates, |(rank, file)| (*rank, file.cover.clone()));
        let is_taken = |file: &ClockFile| chosen.iter().any(|(_, (_, orbits))| orbits.takes(file));
        for (path, _) in clock_files.extract_if(.., |(_, file)| !is_taken(file)) {
            let why = "no SP3 file of the same time and analysis centre goes with it";
            self.problems.push(unused(path, why));
        }
        let clock_files = self.without_rivals(clock_files, |file| (rank(file), cover(file)));
        let mut all: Vec<&ClockFile> = clock_files.iter().map(|(_, file)| file).collect();
        let is_alone =
            |orbits: &&OrbitFile| !clock_files.iter().any(|(_, file)| orbits.takes(file));
        let alone = chosen.iter().map(|(_, (_, orbits))| orbits).filter(is_alone);
        all.extend(alone.flat_map(|orbits| &orbits.clocks));
        all.sort_by_key(|file| file.span);
        all.iter().for_each(|file| self.clocks.add(file));
        for (path, (_, OrbitFile { mut sp3, .. })) in chosen {
            // The model needs a first guess of each clock, also where the orbit file has none.
            for (time, records) in &mut sp3.epochs {
                for record in records {
                    let clock = self.clocks.at(*time).and_then(|all| all.get(&record.sat));
                    record.clock_s = clock.map(|one| one.offset_m / LIGHT_M_S).or(record.clock_s);
                }
            }
            self.problems
                .extend(self.products.orbits.insert(&sp3).err().map(|why| unused(path, why)));
        }
    }

    /// Of files that overlap, keeps the one of the lowest rank.
    fn without_rivals<'a, T, Rank: Ord>(
        &mut self,
        mut files: Vec<(&'a Path, T)>,
        judge: impl Fn(&T) -> (Rank, Cover),
    ) -> Vec<(&'a Path, T)> {
        files.sort_by_cached_key(|(_, file)| judge(file).0);
        let mut taken: Vec<(&Path, Cover)> = Vec::new();
        files.retain(|(path, file)| {
            let cover = judge(file).1;
            let rival = taken.iter().find(|(_, other)| overlap(&cover, other)).map(|one| one.0);
            match rival {
                Some(rival) => {
                    let why = format_args!("{} covers the same time", rival.display());
                    self.problems.push(unused(path, why));
                }
                None => taken.push((path, cover)),
            }
            rival.is_none()
        });
        self.sources.extend(taken.into_iter().map(|(path, _)| path.to_owned()));
        files
    }
}

fn unused(path: &Path, why: impl std::fmt::Display) -> FileError {
    FileError::new(path, format_args!("not used: {why}"))
}
