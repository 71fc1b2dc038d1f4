//! A network whose users' positions are all off together.

use gratdiff_monitor::record::FrameDoubt;
use gratdiff_wire::Solution;

use crate::live::activity::Activity;
use crate::live::status::Snapshot;
use crate::live::troubles::Trouble;

const UNANCHORED: &str = "no_coordinates";
const SHIFTED: &str = "coordinates_shifted";
pub const CAUSES: &[&str] = &[UNANCHORED, SHIFTED];

/// Only a process that hears every station can tell that none has coordinates.
pub fn troubles(snapshot: &Snapshot, activity: &Activity) -> Vec<Trouble> {
    let latest = snapshot.stations.values().filter_map(|station| station.solution.as_ref());
    let solutions: Vec<&Solution> = latest.map(|(solution, _)| &**solution).collect();
    let mut faults = solutions.iter().flat_map(|solution| &solution.faults);
    let shifted =
        faults.find_map(|one| FrameDoubt::of_fault(one.kind, one.station.as_ref(), one.size_m));
    let hears_all =
        solutions.iter().all(|solution| solution.agents_heard as usize <= solutions.len());
    let unanchored = FrameDoubt::of_sigmas(activity.position_sigmas_m()).filter(|_| hears_all);
    let trouble = |cause, doubt: Option<FrameDoubt>| {
        doubt.map(|doubt| Trouble::new(cause, "", doubt.what(), doubt.remedy()))
    };
    trouble(UNANCHORED, unanchored).into_iter().chain(trouble(SHIFTED, shifted)).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use gratdiff_wire::{Fault, FaultKind};

    use crate::live::cold_start::ColdStart;
    use crate::live::diagnosis::examine;
    use crate::live::fixtures::{context, solution, troubles};

    #[test]
    fn a_network_without_coordinates_or_with_shifted_ones_says_so() {
        let context = context(|_| ());
        let solve = |station, observed, sigma_m: Option<f64>, shifted_m: Option<f64>| {
            let mut solution = Arc::unwrap_or_clone(solution(station, 0, observed));
            solution.local.iter_mut().for_each(|local| local.position_sigma_m = sigma_m);
            let kind = FaultKind::StationPosition;
            solution.faults.extend(shifted_m.map(|_| Fault {
                kind,
                station: None,
                sat: None,
                size_m: shifted_m,
            }));
            context.status.solution(&Arc::new(solution));
            examine(&context);
            troubles(&context)
        };
        let remaining_s = || {
            let activity = context.status.with_activity(|activity| activity.clone());
            ColdStart::of(&context, &context.status.snapshot(), &activity).unwrap().remaining_s
        };
        assert!(solve("A", true, Some(0.3), None).is_empty(), "the others may have coordinates");
        solve("B", true, Some(0.2), None);
        assert_eq!(solve("C", true, Some(0.4), None), ["no_coordinates"]);
        assert!(
            context.troubles.current()[0].0.what.contains("0.20 m, and users' positions share")
        );
        assert_eq!(remaining_s(), Some(900.0));
        assert!(solve("C", true, None, None).is_empty());
        assert!(solve("C", false, None, None).is_empty(), "a gap does not end its coordinates");
        assert_eq!(solve("B", true, None, Some(0.8)), ["coordinates_shifted"]);
        assert_eq!(remaining_s(), Some(300.0));
    }
}
