//! Other receivers at 1 Hz, with nothing but what their own streams carry.

use gratdiff_testkit::data;

use super::*;

#[test]
fn captures_find_their_position_and_keep_their_arcs() {
    for name in ["GMSD7_20121014.rtcm3", "testglo.rtcm3", "20221213-010900.rtcm"] {
        let inputs = discover(&[data!("formats/rtcm/obs").join(name)]).unwrap();
        let mut source = inputs.stations[0].open();
        let epochs: Vec<_> = std::iter::from_fn(|| source.next_epoch()).collect();
        let mut products = Products::default();
        products.ephemerides.add_logged(source.take_ephemerides());
        // Without the stated position, which is then something to compare with.
        let info = StationInfo { approximate_position_m: None, ..source.info().clone() };
        let mut modeller =
            Modeller::new(inputs.stations[0].name().clone(), ModelSettings::default());
        let model = |epoch: &Epoch| {
            let sky = Sky::at(epoch.time.rounded_to(1.0), &products, Systems::GREC);
            modeller.model(epoch, &info, &sky, &products)
        };
        let models: Vec<_> = epochs.iter().map(model).collect();
        let last = models.last().unwrap();
        let tracks: usize = models.iter().map(|model| model.tracks.len()).sum();
        let faults = models.iter().flat_map(|model| &model.faults);
        let slips = faults.filter(|fault| fault.kind == FaultKind::CycleSlip).count();
        let off_m = source
            .info()
            .approximate_position_m
            .map(|stated_m| (last.position_m - stated_m).norm());
        println!(
            "{name}: {slips} slips in {tracks} tracks, {off_m:.1?} m from its stated position"
        );
        assert!(tracks > 400 && slips == 0 && off_m.is_none_or(|off_m| off_m < 10.0), "{name}");
    }
}
