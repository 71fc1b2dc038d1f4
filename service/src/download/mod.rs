//! Downloads one file: it retries, resumes, and shows the file only once it is whole.

mod access;
mod failure;

use std::collections::HashSet;
use std::fs::{self, OpenOptions};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use ureq::http::Response;
use ureq::{Agent, Body};

pub(crate) use self::access::Access;
pub use self::failure::Failure;
use self::failure::{interrupted, local};

/// A day of one station at 1 Hz is about a quarter of this, compressed.
const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_LISTING_BYTES: u64 = 32 << 20;
const MAX_WAIT: Duration = Duration::from_secs(60);
/// After this long an attempt ends, and the next one resumes.
const MAX_ATTEMPT: Duration = Duration::from_secs(1800);

/// How long to keep trying.
#[derive(Clone, Copy, Debug)]
pub struct Patience {
    retries: u32,
    first_wait: Duration,
    timeout: Duration,
}

impl Patience {
    /// The wait doubles with each retry. A server may stay silent for `timeout`.
    pub fn new(retries: u32, first_wait: Duration, timeout: Duration) -> Self {
        Self { retries, first_wait, timeout }
    }
}

/// An HTTP client for the files of archives.
pub struct Downloader {
    agent: Agent,
    authorization: Option<String>,
    patience: Patience,
    partial_folder: PathBuf,
    /// Servers that never answered, which are not asked again.
    given_up: Mutex<HashSet<String>>,
}

/// A URL as it may be shown.
pub fn without_login(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.to_owned() };
    let authority = rest.split('/').next().unwrap_or_default();
    format!("{scheme}://{}", &rest[authority.rfind('@').map_or(0, |at| at + 1)..])
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

impl Downloader {
    /// Unfinished files are kept in `partial_folder`.
    pub fn new(patience: Patience, partial_folder: PathBuf) -> Self {
        Self::with_access(patience, partial_folder, Access::default())
    }

    pub(crate) fn with_access(patience: Patience, partial_folder: PathBuf, access: Access) -> Self {
        let (agent, authorization) = (access.agent(&patience), access.authorization);
        Self { agent, authorization, patience, partial_folder, given_up: Mutex::default() }
    }

    /// A folder's index page.
    pub fn listing(&self, url: &str) -> Result<String, Failure> {
        self.with_retries(url, || {
            let mut page = Vec::new();
            let body = self.get(url, None)?.into_body().into_reader();
            body.take(MAX_LISTING_BYTES).read_to_end(&mut page).map_err(interrupted)?;
            Ok(String::from_utf8_lossy(&page).into_owned())
        })
    }

    /// Downloads `url` to `target`, if `verify` accepts what came.
    pub fn file(
        &self,
        url: &str,
        target: &Path,
        verify: impl Fn(&Path) -> Result<(), String>,
    ) -> Result<(), Failure> {
        // Named by its URL, since two archives can hold different bytes under one name.
        let mut hasher = DefaultHasher::new();
        url.hash(&mut hasher);
        let partial = self.partial_folder.join(format!("{:016x}", hasher.finish()));
        let version = partial.with_extension("version");
        self.with_retries(url, || {
            let resumed = self.transfer(url, &partial, &version)?;
            let _ = fs::remove_file(&version);
            if let Err(cause) = verify(&partial) {
                let _ = fs::remove_file(&partial);
                return Err(if resumed {
                    Failure::Passing(cause, None)
                } else {
                    Failure::Final(cause)
                });
            }
            fs::rename(&partial, target).map_err(|cause| local(target, &cause))
        })
    }

    /// Brings `partial` to its full length. Says whether that built on an earlier attempt.
    fn transfer(&self, url: &str, partial: &Path, version: &Path) -> Result<bool, Failure> {
        let held = partial.metadata().map_or(0, |metadata| metadata.len());
        let tag = fs::read_to_string(version).ok().filter(|_| held > 0);
        let response = self.get(url, tag.as_deref().map(|tag| (held, tag)))?;
        let resumed = response.status() == 206;
        let continues = header(&response, "content-range")
            .is_some_and(|range| range.starts_with(&format!("bytes {held}-")));
        if response.status() == 416 || resumed && !continues {
            let _ = fs::remove_file(partial);
            return Err(Failure::Passing("the server cannot resume".into(), None));
        }
        let too_large =
            || Failure::Final(format!("it is larger than {} MiB", MAX_FILE_BYTES >> 20));
        let room = MAX_FILE_BYTES.saturating_sub(if resumed { held } else { 0 });
        if response.body().content_length().is_some_and(|length| length > room) {
            return Err(too_large());
        }
        let mut options = OpenOptions::new();
        options.create(true).write(true).append(resumed).truncate(!resumed);
        let mut out = options.open(partial).map_err(|cause| local(partial, &cause))?;
        if !resumed {
            let strong = header(&response, "etag").filter(|tag| !tag.starts_with("W/"));
            let tag = strong.or(header(&response, "last-modified")).unwrap_or_default();
            fs::write(version, tag).map_err(|cause| local(version, &cause))?;
        }
        let copied = io::copy(&mut response.into_body().into_reader().take(room + 1), &mut out);
        if copied.map_err(interrupted)? > room {
            let _ = fs::remove_file(partial);
            return Err(too_large());
        }
        out.sync_all().map_err(|cause| local(partial, &cause))?;
        Ok(resumed)
    }

    /// `resume` is the first byte wanted, and the version of the file that the earlier bytes are of.
    fn get(&self, url: &str, resume: Option<(u64, &str)>) -> Result<Response<Body>, Failure> {
        let mut request = self.agent.get(url);
        if let Some(login) = &self.authorization {
            request = request.header("Authorization", login);
        }
        if let Some((start, tag)) = resume {
            request = request.header("Range", format!("bytes={start}-"));
            if !tag.is_empty() {
                request = request.header("If-Range", tag);
            }
        }
        let response = request.call().map_err(|cause| match cause {
            ureq::Error::BadUri(_) | ureq::Error::Http(_) => {
                Failure::Final("this is not a valid URL or login".into())
            }
            ureq::Error::TooManyRedirects | ureq::Error::RedirectFailed => {
                Failure::Final(cause.to_string())
            }
            _ => Failure::Unreachable(cause.to_string()),
        })?;
        let status = format!("HTTP {}", response.status());
        match response.status().as_u16() {
            200 | 206 => Ok(response),
            416 if resume.is_some() => Ok(response),
            401 => Err(Failure::Unauthorised),
            404 | 410 => Err(Failure::Absent),
            408 | 429 | 500.. => {
                let wait =
                    header(&response, "retry-after").and_then(|seconds| seconds.parse().ok());
                Err(Failure::Passing(status, wait.map(Duration::from_secs)))
            }
            _ => Err(Failure::Final(status)),
        }
    }

    fn with_retries<T>(
        &self,
        url: &str,
        attempt: impl Fn() -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let server = url.split('/').nth(2).unwrap_or_default();
        let given_up = || self.given_up.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut wait, mut retries_left) = (self.patience.first_wait, self.patience.retries);
        loop {
            if given_up().contains(server) {
                return Err(Failure::Unreachable("the server did not answer earlier".into()));
            }
            let failure = match attempt() {
                Err(failure @ (Failure::Passing(..) | Failure::Unreachable(_))) => failure,
                outcome => return outcome,
            };
            let asked = if let Failure::Passing(_, asked) = failure { asked } else { None };
            if retries_left == 0 {
                given_up()
                    .extend(matches!(failure, Failure::Unreachable(_)).then(|| server.to_owned()));
                return Err(failure);
            }
            tracing::warn!("{}: {failure}; trying again", without_login(url));
            std::thread::sleep(asked.unwrap_or(wait).min(MAX_WAIT));
            (wait, retries_left) = (wait.saturating_mul(2), retries_left - 1);
        }
    }
}
