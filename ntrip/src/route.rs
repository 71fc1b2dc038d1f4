//! The way to a stream on another host, and the requests that open it.

use tokio::time::timeout;

use crate::connection::{Answer, Connection, send};
use crate::dial::dial;
use crate::error::{Failure, Setback};
use crate::head::{self, Target};
use crate::{Gga, LinkError, Protocol, Proxy, Remote, SOFTWARE, StreamUrl, Version};

const MAX_REDIRECTS: usize = 5;

/// A [`Remote`], and what else it takes to reach it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Route {
    /// The stream.
    pub remote: Remote,
    /// The way to its host.
    pub proxy: Proxy,
    /// Whether a client sends its position.
    pub gga: Option<Gga>,
}

impl From<Remote> for Route {
    /// Through the environment's proxy, and with no position.
    fn from(remote: Remote) -> Self {
        Self::new(remote, Proxy::default(), None)
    }
}

impl Route {
    /// The route to `remote`.
    pub fn new(remote: Remote, proxy: Proxy, gga: Option<Gga>) -> Self {
        Self { remote, proxy, gga }
    }

    /// An HTTP request with these further header lines.
    pub(crate) fn request(&self, method: &str, target: &Target, more: &str) -> String {
        let (protocol, version) = match self.remote.version {
            Version::V1 => ("HTTP/1.0", ""),
            Version::V2 => ("HTTP/1.1", "Ntrip-Version: Ntrip/2.0\r\n"),
        };
        let login = target.url.login.as_ref();
        let login = login.map(|login| format!("Authorization: {}\r\n", login.to_header()));
        format!(
            "{method} {} {protocol}\r\nHost: {}\r\n{version}User-Agent: {SOFTWARE}\r\n\
             {}{more}Connection: close\r\n\r\n",
            target.path,
            target.url.authority(),
            login.unwrap_or_default(),
        )
    }

    /// Asks for a mountpoint, and follows redirects.
    pub(crate) async fn get(&self, mountpoint: &str, more: &str) -> Result<Connection, Failure> {
        let mut target = Target::new(&self.remote.url, mountpoint);
        for redirects in 0..=MAX_REDIRECTS {
            let location = match self.ask(&target.url, &self.request("GET", &target, more)).await {
                Ok(answer) if matches!(answer.reply.status, 301..=303 | 307 | 308) => {
                    head::field(&answer.received, "location").unwrap_or_default()
                }
                outcome => {
                    let opened = outcome.and_then(Answer::into_connection);
                    return opened.map_err(|failure| match redirects {
                        0 => failure,
                        _ => self.blame_redirect(failure, &target.url),
                    });
                }
            };
            let refused = |cause| Failure::other(cause, Setback::Mountpoint);
            target = target.redirected(&location).map_err(refused)?;
        }
        let cause = format!("the caster redirects more than {MAX_REDIRECTS} times");
        Err(Failure::other(cause, Setback::Mountpoint))
    }

    /// What goes wrong behind a redirect says nothing of the caster's other streams.
    fn blame_redirect(&self, failure: Failure, reached: &StreamUrl) -> Failure {
        let (Failure { error, retry_after, .. }, place) = (failure, reached.authority());
        let cause = match error {
            LinkError::Unauthorised if reached.login != self.remote.url.login => format!(
                "the caster redirects to {place}, which wants a login; a login is sent only to \
                 its own host, so name that address as the source if you trust it"
            ),
            error => format!("after a redirect to {place}: {error}"),
        };
        Failure { retry_after, ..Failure::other(cause, Setback::Mountpoint) }
    }

    /// Connects, sends `request` and reads the answer's header. Plain TCP has neither.
    pub(crate) async fn ask(&self, url: &StreamUrl, request: &str) -> Result<Answer, Failure> {
        let asking = async {
            let (mut socket, request) = dial(url, &self.proxy, &self.remote.roots, request).await?;
            if url.protocol == Protocol::Tcp {
                return Ok(Answer::unasked(socket));
            }
            send(&mut socket, request.as_bytes()).await.map_err(LinkError::from)?;
            Ok(Answer::read(socket).await?)
        };
        let limit = self.remote.connect_timeout;
        let unanswered = || Failure::new(LinkError::NoAnswer(limit), Setback::Unreachable);
        timeout(limit, asking).await.map_err(|_| unanswered())?
    }
}
