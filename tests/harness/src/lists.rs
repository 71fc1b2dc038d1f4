//! Schedule files, edge lists, station lists and grid files.

use gratdiff_node_agent::Roster;
use gratdiff_schedules::lists::{read_edges, read_stations};
use gratdiff_schedules::{Schedule, metropolis, overlay};

use crate::samples::{excerpt, heads, on_disk};

/// Reads the file as each of the four.
pub fn run(data: &[u8]) -> bool {
    let file = on_disk(data);
    let schedule = Schedule::load(file.path()).map(|schedule| {
        assert_eq!(Schedule::from_json(&schedule.to_json()).as_ref(), Ok(&schedule));
        assert!(schedule.eps().is_finite());
        let _ = Roster::with_schedule(&[], schedule);
    });
    let edges = read_edges(&[file.path()]).map(|list| {
        if let Ok(schedule) = metropolis::lazy(&list.masks) {
            assert_eq!(schedule.validate(), Ok(()));
        }
    });
    let stations = read_stations(file.path());
    crate::compact::run_grid(data) || schedule.is_ok() || edges.is_ok() || stations.is_ok()
}

/// Two schedules, lists as people save them, and the beginnings of real ones.
pub fn seeds() -> Vec<Vec<u8>> {
    let names = |count| (0..count).map(|node| format!("N{node}")).collect();
    let made_up = [
        &overlay::exact(names(2)).to_json(),
        &overlay::exact(names(4)).to_json(),
        "from,to,layer\nONSA,WTZR,1\nWTZR,\"BR\"\"UX\",2\nBRUX,ONSA,\n",
        crate::compact::GRID,
        "# links\nONSA WTZR\nWTZR BRUX\n",
        "\u{feff}sep=;\r\nStation;Lat (deg);Lon;Height\r\nONSA;57,4°;11,9;45\r\n",
        "name\tx\ty\tz\nONSA\t3370658.5\t711877.1\t5349786.9\n",
    ];
    let real = heads(&["graphs"], 4 << 10);
    real.iter().map(|text| excerpt(text, 200, |_| true)).chain(made_up.map(Vec::from)).collect()
}
