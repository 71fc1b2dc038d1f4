//! Downloads new ultra-rapid orbits into a folder that `product_files` watches.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::ensure;
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::TextFile;
use gratdiff_gnss::formats::sp3;
use metrics::counter;
use tracing::{info, warn};

use super::Context;
use super::checkpoint::replace;
use crate::config::{Config, UrlPattern};

/// A file is named after its first epoch or its first prediction, and ends two days after the former.
const REACH_S: f64 = 2.0 * 86_400.0;
/// The newest issue has yet to take over, and the one before may still be fading in.
const WANTED_ISSUES: usize = 3;
const MAX_FILE_BYTES: u64 = 64 << 20;
const DOWNLOAD_LIMIT: Duration = Duration::from_secs(120);
const PREFIX: &str = "issue-";

pub fn folder(config: &Config) -> PathBuf {
    config.state.dir.join("orbits")
}

pub struct OrbitFetch {
    context: Arc<Context>,
    pattern: UrlPattern,
    client: ureq::Agent,
}

impl OrbitFetch {
    /// `None` if no address is configured.
    pub fn new(context: Arc<Context>) -> Option<Arc<Self>> {
        let pattern = context.plan.config.products.orbit_url.clone()?;
        // It fails only if a provider is installed already.
        #[allow(deprecated, reason = "ring is the one provider that the binary links")]
        let _ = tokio_rustls::rustls::crypto::ring::default_provider().install_default();
        let client = ureq::Agent::config_builder()
            .timeout_global(Some(DOWNLOAD_LIMIT))
            .user_agent(concat!("gratdiff/", env!("CARGO_PKG_VERSION")));
        Some(Arc::new(Self { context, pattern, client: client.build().into() }))
    }

    /// Runs until it is dropped.
    pub async fn keep_polling(self: Arc<Self>) {
        let interval_s = self.context.plan.config.products.orbit_poll_interval_s;
        loop {
            tokio::time::sleep(Duration::from_secs_f64(interval_s)).await;
            self.clone().poll().await;
        }
    }

    pub async fn poll(self: Arc<Self>) {
        let _ = tokio::task::spawn_blocking(move || self.fetch_newest()).await;
    }

    fn fetch_newest(&self) {
        let (config, now) = (&self.context.plan.config, self.context.clock.now());
        let (folder, step_s) = (folder(config), config.products.orbit_issue_interval_s);
        let latest = now.plus_seconds(-step_s / 2.0).rounded_to(step_s);
        let issues = (0..=(REACH_S / step_s) as u32)
            .map(|back| latest.plus_seconds(-step_s * f64::from(back)));
        let mut held = 0;
        for issue in issues {
            let path = folder.join(file_name(issue));
            if held < WANTED_ISSUES && (path.exists() || self.fetch(issue, &path)) {
                held += 1;
            }
        }
        if held == 0 {
            return warn!("orbit-url has no orbits of the last two days");
        }
        let oldest = file_name(latest.plus_seconds(-REACH_S - 86_400.0));
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            if entry
                .file_name()
                .to_str()
                .is_some_and(|name| name.starts_with(PREFIX) && *name < *oldest)
            {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    fn fetch(&self, issue: GpsTime, path: &Path) -> bool {
        let url = self.pattern.at(issue);
        // A query may hold a key.
        let shown = url.split('?').next();
        let outcome = match self.download(&url, path) {
            Ok(()) => {
                info!(url = shown, "downloaded orbits");
                "downloaded"
            }
            Err(cause) if matches!(cause.downcast_ref(), Some(ureq::Error::StatusCode(404))) => {
                "absent"
            }
            Err(cause) => {
                let cause = cause.to_string().replace(&url, "the address");
                warn!(url = shown, cause, "cannot download orbits");
                "failed"
            }
        };
        counter!("gratdiff_orbit_downloads_total", "outcome" => outcome).increment(1);
        outcome == "downloaded"
    }

    /// Keeps only a whole SP3 file: archives answer with login pages, and serve files half uploaded.
    fn download(&self, url: &str, path: &Path) -> anyhow::Result<()> {
        let mut body = self.client.get(url).call()?.into_body();
        let bytes = body.with_config().limit(MAX_FILE_BYTES).read_to_vec()?;
        let mut text = TextFile::from_bytes(path, bytes.clone())?;
        let mut has_end = false;
        while text.advance()? {
            has_end |= text.line().starts_with("EOF");
        }
        ensure!(has_end, "the answer is not a whole SP3 file");
        sp3::read(&mut TextFile::from_bytes(path, bytes.clone())?)?;
        Ok(replace(path, &bytes)?)
    }
}

/// Files are read by their content, so the name need not say whether it is compressed.
fn file_name(issue: GpsTime) -> String {
    format!("{PREFIX}{}", issue.to_string().replace(':', ""))
}
