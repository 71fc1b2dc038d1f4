//! Says what the products lack: ephemerides, precise orbits or antennas.

use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::products::Products;
use gratdiff_gnss::{GpsTime, System, Systems};

use super::context::{Context, Role};
use super::troubles::Trouble;

const NO_EPHEMERIDES: &str = "no_ephemerides";
const STREAM_DEAD: &str = "ephemeris_stream_dead";
const BROADCAST: &str = "broadcast_orbits";
const EXPIRING: &str = "orbits_expiring";
const EXPIRED: &str = "orbits_expired";
const NO_ANTEX: &str = "no_antex";
const CAUSES: &[&str] = &[NO_EPHEMERIDES, STREAM_DEAD, BROADCAST, EXPIRING, EXPIRED, NO_ANTEX];

/// Ultra-rapid orbits that come in time always have 15 hours left.
pub const EXPIRING_S: f64 = 3.0 * 3600.0;
/// A stream repeats its ephemerides within this time.
const PATIENCE_S: f64 = 90.0;
const ORBIT_REMEDY: &str = "Put a current SP3 file among the products of every host, or set \
                            `orbit-mirrors`. If that is set, see `mirrors_failing` and the log.";

/// What the troubles are judged from.
struct Situation<'a> {
    products: &'a Products,
    systems: Systems,
    now: GpsTime,
    uptime_s: f64,
    /// If the process reads a stream of ephemerides, the time since that brought one.
    stream_silence_s: Option<f64>,
}

/// Runs until it is dropped.
pub async fn watch(context: Arc<Context>) {
    let mut without_stream = Duration::ZERO;
    loop {
        let (config, uptime) = (context.config(), context.clock.elapsed());
        // A reload may add the stream.
        let has_stream =
            config.products.ephemeris_stream.is_some() && context.plan.has(Role::Broadcast);
        without_stream = if has_stream { without_stream } else { uptime };
        let silence = uptime.saturating_sub(context.library.last_from_stream().max(without_stream));
        let situation = Situation {
            products: &context.shelf.products(),
            systems: config.network.systems,
            now: context.clock.now(),
            uptime_s: uptime.as_secs_f64(),
            stream_silence_s: has_stream.then_some(silence.as_secs_f64()),
        };
        context.troubles.replace(CAUSES, situation.troubles());
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}

impl Situation<'_> {
    fn troubles(&self) -> Vec<Trouble> {
        let mut found: Vec<_> =
            self.systems.iter().filter_map(|one| self.running_out(one)).collect();
        let is_precise = |system| self.products.orbits.in_force(system, self.now).is_some();
        if found.is_empty() && !self.systems.iter().any(is_precise) {
            let what = "No SP3 file is in force, so broadcast orbits serve. Ranges are good to \
                        decimetres only, and the URA says so.";
            found.push(Trouble::new(BROADCAST, "", what, ORBIT_REMEDY));
        }
        if self.products.antennas.is_empty() {
            let what = "There is no ANTEX file, so antenna offsets are nominal. That costs \
                        centimetres to decimetres.";
            let remedy = "Put igs20.atx among the products, or set `antenna-mirrors`.";
            found.push(Trouble::new(NO_ANTEX, "", what, remedy));
        }
        if self.uptime_s > PATIENCE_S && !self.has_ephemerides() {
            let what = "There is no valid broadcast ephemeris. Corrections refer to those, so none \
                        can be sent.";
            let remedy = "Have the stations send RTCM 1019, 1020, 1042, 1044 and 1046, or set \
                          `ephemeris-stream` under [products].";
            found.push(Trouble::new(NO_EPHEMERIDES, "", what, remedy));
        }
        if self.stream_silence_s.is_some_and(|silence_s| silence_s > PATIENCE_S) {
            let what = "The stream of ephemerides brings none. A satellite is lost when its last \
                        one expires, unless a station's stream has the next.";
            let remedy = "See its error under Streams. Check the address and the login of \
                          `ephemeris-stream`, and that the mountpoint carries ephemerides.";
            found.push(Trouble::new(STREAM_DEAD, "", what, remedy));
        }
        found
    }

    fn has_ephemerides(&self) -> bool {
        let all = &self.products.ephemerides;
        let mut selected = all.satellites().filter(|sat| self.systems.contains(sat.system));
        selected.any(|sat| all.current(sat, self.now).is_some())
    }

    /// A constellation that no file has is no trouble: few ultra-rapid orbits have them all.
    fn running_out(&self, system: System) -> Option<Trouble> {
        let end = self.products.orbits.end(system)?;
        let (cause, what) = match end.seconds_since(self.now) {
            EXPIRING_S.. => return None,
            0.0.. => {
                (EXPIRING, format!("The orbit files end at {end}. Then broadcast orbits serve."))
            }
            _ => (EXPIRED, format!("The orbit files ended at {end}, so broadcast orbits serve.")),
        };
        Some(Trouble::new(cause, system.to_string(), what, ORBIT_REMEDY))
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::file::FileKind;
    use gratdiff_testkit::data;

    use super::*;

    #[test]
    fn each_lack_is_named_while_it_lasts() {
        let mut products = Products::default();
        let causes = |products: &Products, now: &str, uptime_s, stream_silence_s| {
            let (systems, now) = (Systems::GREC, now.parse().unwrap());
            let found = Situation { products, systems, now, uptime_s, stream_silence_s }.troubles();
            Vec::from_iter(found.iter().map(|one| format!("{}{}", one.cause, one.subject)))
        };
        let noon = "2021-01-01T12:00";
        assert_eq!(causes(&products, noon, 10.0, Some(10.0)), [BROADCAST, NO_ANTEX]);
        let all = [BROADCAST, NO_ANTEX, NO_EPHEMERIDES, STREAM_DEAD];
        assert_eq!(causes(&products, noon, 100.0, Some(100.0)), all);
        for (kind, file) in [
            (FileKind::Sp3, "region-2021-001/input/products/igs21385.sp3.gz"),
            (FileKind::Navigation, "region-2021-001/input/nav/brdc0010.21n.gz"),
            (FileKind::Antex, "formats/products/antex/igs14-small.atx.gz"),
        ] {
            products.load(kind, &data!(file)).unwrap();
        }
        assert!(causes(&products, noon, 1e4, Some(5.0)).is_empty());
        assert_eq!(causes(&products, "2021-01-01T21:00", 1e4, None), ["orbits_expiringGPS"]);
        assert_eq!(causes(&products, "2021-01-02T00:30", 1e4, None), ["orbits_expiredGPS"]);
        let all = ["orbits_expiredGPS", NO_EPHEMERIDES];
        assert_eq!(causes(&products, "2021-01-02T05:00", 1e4, None), all);
    }
}
