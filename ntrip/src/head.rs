//! The header lines that only some messages have, without I/O.

use std::time::{Duration, SystemTime};

use crate::escape::{percent_encode, text_of};
use crate::{Protocol, StreamUrl};

/// A caster that asks for a longer wait is asked again after this.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(24 * 3600);

/// The length of a header with its blank line, once that has come.
pub(crate) fn length(bytes: &[u8]) -> Option<usize> {
    let mut length = 0;
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
    lines.find_map(|line| {
        length += line.len();
        matches!(line, b"\n" | b"\r\n").then_some(length)
    })
}

/// The value of the first line of this name.
pub(crate) fn field(head: &[u8], name: &str) -> Option<String> {
    text_of(&head[..length(head).unwrap_or(head.len())]).lines().find_map(|line| {
        let (found, value) = line.split_once(':')?;
        found.trim().eq_ignore_ascii_case(name).then(|| value.trim().to_owned())
    })
}

/// The wait that an answer asks for, in seconds or as a date (RFC 9110, section 10.2.3).
pub(crate) fn retry_after(head: &[u8]) -> Option<Duration> {
    let value = field(head, "retry-after")?;
    let date = |text: &str| httpdate::parse_http_date(text).ok();
    let until_date = || {
        let sent = field(head, "date").and_then(|text| date(&text));
        date(&value)?.duration_since(sent.unwrap_or_else(SystemTime::now)).ok()
    };
    let wait = value.parse().ok().map(Duration::from_secs).or_else(until_date)?;
    Some(wait.min(LONGEST_RETRY_AFTER))
}

/// Where a request goes. The path is as it is sent, with any query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub(crate) url: StreamUrl,
    pub(crate) path: String,
}

impl Target {
    pub(crate) fn new(url: &StreamUrl, mountpoint: &str) -> Self {
        Self { url: url.clone(), path: format!("/{}", percent_encode(mountpoint)) }
    }

    /// Where a redirect leads. The login goes along only to the same port of the same host, or to
    /// that host's TLS.
    pub(crate) fn redirected(&self, location: &str) -> Result<Self, &'static str> {
        const UNUSABLE: &str = "the caster redirects to an address that is no NTRIP stream's";
        let location = location.split('#').next().unwrap_or_default();
        if location.is_empty() || !location.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(UNUSABLE);
        }
        let was_secure = self.url.protocol == Protocol::NtripTls;
        let (scheme, rest) = match location.split_once("//") {
            Some(("", rest)) => (if was_secure { "https:" } else { "http:" }, rest),
            Some((scheme, rest)) if scheme.ends_with(':') && !scheme.contains(['/', '?']) => {
                (scheme, rest)
            }
            _ => {
                let own = self.path.split('?').next().unwrap_or_default();
                let base = match location.as_bytes()[0] {
                    b'/' => "",
                    b'?' => own,
                    _ => own.trim_end_matches(|letter| letter != '/'),
                };
                return Ok(Self { url: self.url.clone(), path: format!("{base}{location}") });
            }
        };
        let (authority, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        let mut url: StreamUrl = format!("{scheme}//{authority}").parse().map_err(|_| UNUSABLE)?;
        let is_secure = match url.protocol {
            Protocol::Tcp => return Err(UNUSABLE),
            Protocol::Ntrip if was_secure => return Err("the caster redirects away from TLS"),
            protocol => protocol == Protocol::NtripTls,
        };
        if url.host.eq_ignore_ascii_case(&self.url.host)
            && (url.port == self.url.port || is_secure && !was_secure)
        {
            url.login.clone_from(&self.url.login);
        }
        Ok(Self { url, path: format!("/{}", path.strip_prefix('/').unwrap_or(path)) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_both_forms_of_retry_after() {
        let dated =
            "Date: Sun, 06 Nov 1994 08:49:37 GMT\nRetry-After: Sun, 06 Nov 1994 08:51:07 GMT";
        for (lines, wait_s) in [
            ("retry-after:120", Some(120)),
            (dated, Some(90)),
            ("Retry-After: 18446744073709551615", Some(86_400)),
            ("Retry-After: Sun, 06 Nov 1994 08:51:07 GMT", None),
            ("Retry-After: soon", None),
            ("\r\nRetry-After: 5", None),
        ] {
            let head = format!("HTTP/1.1 503 Busy\r\n{lines}\r\n\r\n");
            assert_eq!(retry_after(head.as_bytes()), wait_s.map(Duration::from_secs), "{lines}");
        }
    }

    #[test]
    fn a_login_stays_with_its_host_and_tls_is_never_left() {
        let follow = |from: &str, location| {
            let Target { url, path } =
                Target::new(&from.parse().unwrap(), "A").redirected(location)?;
            Ok::<_, &str>((url.authority() + &path, url.login.is_some()))
        };
        for (location, place, keeps_login) in [
            ("/B//C?key=1#part", "a.example:2101/B//C?key=1", true),
            ("B", "a.example:2101/B", true),
            ("?next=http://b.example", "a.example:2101/A?next=http://b.example", true),
            ("http://A.example:2101/B?to=me@b.example", "A.example:2101/B?to=me@b.example", true),
            ("https://a.example/B", "a.example:443/B", true),
            ("http://a.example:2102/B", "a.example:2102/B", false),
            ("//b.example:2101", "b.example:2101/", false),
            ("https://a.example.b.example/B", "a.example.b.example:443/B", false),
        ] {
            let found = follow("ntrip://me:secret@a.example", location);
            assert_eq!(found, Ok((place.into(), keeps_login)), "{location}");
        }
        for location in ["http://a.example:443/B", "tcp://a.example:1", "file:///a", "/a b", ""] {
            assert!(follow("ntrips://me:secret@a.example", location).is_err(), "{location}");
        }
    }
}
