//! Keeps the ephemerides on disk, so that a restart need not wait for the satellites to send them.
//!
//! The layout: four magic bytes, the version, and a [`Stored`] in postcard. Each ephemeris is an
//! RTCM frame with its own checksum.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, bail};
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::orbit::Arrivals;
use gratdiff_rtcm::ephemeris::encode;
use gratdiff_wire::news::EphemerisRecord;
use serde::{Deserialize, Serialize};
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use super::checkpoint::{read, replace};
use super::context::Context;
use super::ephemerides::decode;
use super::troubles::Trouble;

const FILE: &str = "ephemerides";
const MAGIC: &[u8; 4] = b"GDEP";
const VERSION: u8 = 1;
/// A change of orbit needs those of the last hour. Of older ones only each satellite's last is kept.
const KEPT_S: f64 = 2.0 * 3600.0;
/// After a longer pause no user's range can step, as none has a range.
const RESUMED_S: f64 = 600.0;
const FAILED: &str = "checkpoint_failed";

#[derive(Serialize, Deserialize)]
struct Stored {
    ephemerides: Vec<EphemerisRecord>,
    /// The latest epoch, and the orbit files that it had.
    orbits: Option<(GpsTime, Arrivals)>,
}

fn path(context: &Context) -> PathBuf {
    context.plan.config.state.dir.join(FILE)
}

fn to_bytes(context: &Context) -> Vec<u8> {
    let (products, now) = (context.shelf.products(), context.clock.now());
    let all = &products.ephemerides;
    let of_satellite = |sat| {
        let sent =
            all.of(sat).rev().filter(|one| one.available_from() <= now && all.has_true_iod(one));
        let is_needed = |(place, one): &(usize, &Ephemeris)| {
            *place == 0 || now.seconds_since(one.reference_time) <= KEPT_S
        };
        sent.enumerate().take_while(is_needed).map(|(_, one)| one)
    };
    let record = |one: &Ephemeris| {
        let &Ephemeris { reference_time, transmitted, .. } = one;
        Some(EphemerisRecord { reference_time, transmitted, frame: encode(one).ok()? })
    };
    let stored = Stored {
        ephemerides: all.satellites().flat_map(of_satellite).filter_map(record).collect(),
        orbits: context.shelf.latest_epoch(now).map(|time| (time, products.orbits.arrivals())),
    };
    let mut bytes = [MAGIC.as_slice(), &[VERSION]].concat();
    postcard::to_extend(&stored, &mut bytes).expect("plain data always serialises into a vector");
    bytes
}

fn from_bytes(bytes: &[u8]) -> anyhow::Result<Stored> {
    match bytes.strip_prefix(MAGIC) {
        Some([VERSION, rest @ ..]) => postcard::from_bytes(rest).ok().context("it is damaged"),
        Some([other, ..]) => bail!("it has version {other}, and this release reads {VERSION}"),
        _ => bail!("it is damaged"),
    }
}

/// Puts what was stored on the shelf. Call it before the product files are loaded.
pub fn restore(context: &Context) {
    if !context.plan.config.state.checkpoints {
        return;
    }
    let path = path(context);
    let stored = match read(&path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return,
        bytes => bytes.map_err(Into::into).and_then(|bytes| from_bytes(&bytes)),
    };
    let file = path.display();
    let Stored { ephemerides, orbits } = match stored {
        Ok(stored) => stored,
        Err(cause) => return warn!(%file, %cause, "the stored ephemerides are not used"),
    };
    let ephemerides: Vec<_> = ephemerides.iter().filter_map(decode).collect();
    info!(%file, count = ephemerides.len(), "restored the ephemerides");
    context.shelf.change(|products| products.ephemerides.add_logged(ephemerides));
    let pause_s = |time| context.clock.now().seconds_since(time).abs();
    if let Some((_, arrivals)) = orbits.filter(|orbits| pause_s(orbits.0) <= RESUMED_S) {
        context.shelf.resume(arrivals);
    }
}

fn save(context: &Context) {
    let Err(cause) = replace(&path(context), &to_bytes(context)) else {
        return context.troubles.clear(FAILED, FILE);
    };
    let what = format!("{} cannot be written: {cause}.", path(context).display());
    let remedy = "Free space, or mend the permissions of `dir` under [state].";
    context.troubles.raise(Trouble::new(FAILED, FILE, what, remedy));
}

/// Stores them at the checkpoints' interval, and once more at the stop.
pub async fn keep(context: Arc<Context>, stop: CancellationToken) {
    let state = &context.plan.config.state;
    let interval = Duration::from_secs_f64(state.checkpoint_interval_s);
    loop {
        let is_last = stop.run_until_cancelled(tokio::time::sleep(interval)).await.is_none();
        if state.checkpoints && !context.shelf.products().ephemerides.is_empty() {
            let context = context.clone();
            let _ = tokio::task::spawn_blocking(move || save(&context)).await;
        }
        if is_last {
            return;
        }
    }
}
