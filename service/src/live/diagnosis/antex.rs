//! An ANTEX file that is older than the orbits or than a satellite.

use gratdiff_monitor::record::AntexAge;

use crate::live::context::Context;
use crate::live::status::Snapshot;
use crate::live::troubles::Trouble;

const OUTDATED: &str = "antex_outdated";
pub const CAUSES: &[&str] = &[OUTDATED];

pub fn troubles(context: &Context, snapshot: &Snapshot) -> Vec<Trouble> {
    let antennas = &context.shelf.products().antennas;
    let mut age = AntexAge::of_orbits(antennas, context.config().network.systems);
    for (solution, _) in snapshot.stations.values().filter_map(|one| one.solution.as_ref()) {
        age.add(&solution.faults, antennas, solution.time);
    }
    let remedy = format!("{} Or set `antenna-mirrors`, which keeps it current.", AntexAge::REMEDY);
    Vec::from_iter(age.what().map(|what| Trouble::new(OUTDATED, "", what, remedy)))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use gratdiff_gnss::file::FileKind;
    use gratdiff_testkit::data;
    use gratdiff_wire::{Fault, FaultKind};

    use crate::live::diagnosis::examine;
    use crate::live::fixtures::{context, solution};

    #[test]
    fn an_old_file_is_a_trouble_until_it_is_replaced() {
        let (data, context) = (data!(""), context(|_| ()));
        let load = |kind, name: &str| {
            context.shelf.change(|products| _ = products.load(kind, &data.join(name)).unwrap());
        };
        let said = |newer: Option<&str>| {
            let mut solution = Arc::unwrap_or_clone(solution("A", 0, true));
            solution.faults.extend(newer.map(|sat| Fault {
                kind: FaultKind::UnknownAntenna,
                station: None,
                sat: sat.parse().ok(),
                size_m: None,
            }));
            context.status.solution(&Arc::new(solution));
            examine(&context);
            let mut troubles = context.troubles.current().into_iter();
            troubles.find(|one| one.0.cause == "antex_outdated").map(|one| one.0.what)
        };
        load(FileKind::Antex, "formats/products/antex/igs05.atx.gz");
        assert_eq!(said(None), None);
        assert!(said(Some("G18")).unwrap().contains("G18 (no longer BLOCK IIR-A)"));
        load(FileKind::Sp3, "pair-2026-120/IGS0OPSFIN_20261200945_02H30M_15M_ORB.SP3.gz");
        assert!(said(None).unwrap().contains("IGS05_1627, but the orbits were made with"));
        load(FileKind::Antex, "pair-2026-120/igs20_pasa_scoa_gps.atx.gz");
        assert_eq!(said(None), None);
    }
}
