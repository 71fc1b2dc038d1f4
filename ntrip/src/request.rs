//! Reads a client's request, without I/O.

use crate::Login;
use crate::escape::percent_decode;

const MAX_HEADERS: usize = 64;

/// The form of answer that a client understands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// `ICY 200 OK`, then bare bytes.
    Ntrip1,
    /// HTTP/1.1, in chunks.
    Ntrip2,
    /// A browser or `curl`: as NTRIP 2, with the sourcetable as plain text.
    Http,
}

/// A request for a stream or for the sourcetable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    /// The mountpoint, decoded; empty for the sourcetable.
    pub mountpoint: String,
    /// How to answer.
    pub dialect: Dialect,
    /// The login, if one came that can be read.
    pub login: Option<Login>,
}

/// Why a request cannot be served.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum BadRequest {
    #[error("the request is neither NTRIP nor HTTP")]
    Malformed,
    #[error("the request is too long")]
    TooLong,
    #[error("only GET is served")]
    NotGet,
}

/// Reads a request of at most `max_bytes`; `None` while it is incomplete. What follows its header,
/// such as a rover's position, is ignored.
pub fn parse(bytes: &[u8], max_bytes: usize) -> Result<Option<Request>, BadRequest> {
    if bytes.starts_with(b"SOURCE ") {
        return Err(BadRequest::NotGet);
    }
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    let mut request = httparse::Request::new(&mut headers);
    // Receivers' firmware is lax, and this is no proxy that a lax reading could mislead.
    let parsed = httparse::ParserConfig::default()
        .allow_multiple_spaces_in_request_line_delimiters(true)
        .ignore_invalid_headers_in_requests(true)
        .parse_request(&mut request, &bytes[..bytes.len().min(max_bytes)]);
    match parsed {
        Ok(httparse::Status::Complete(_)) if request.method == Some("GET") => {}
        Ok(httparse::Status::Complete(_)) => return Err(BadRequest::NotGet),
        Ok(httparse::Status::Partial) if bytes.len() < max_bytes => return Ok(None),
        Ok(_) | Err(httparse::Error::TooManyHeaders) => return Err(BadRequest::TooLong),
        Err(_) => return Err(BadRequest::Malformed),
    }
    let header = |name: &str| {
        let found = request.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name));
        found.map(|header| header.value)
    };
    let mentions = |name: &str, word: &str| {
        header(name).map(|value| String::from_utf8_lossy(value).to_lowercase().contains(word))
    };
    let dialect = match (mentions("ntrip-version", "ntrip/2"), mentions("user-agent", "ntrip")) {
        (Some(true), _) => Dialect::Ntrip2,
        (None, Some(false)) if request.version == Some(1) => Dialect::Http,
        _ => Dialect::Ntrip1,
    };
    let mountpoint = mountpoint_of(request.path.unwrap_or_default());
    Ok(Some(Request {
        mountpoint,
        dialect,
        login: header("authorization").and_then(Login::from_header),
    }))
}

fn mountpoint_of(target: &str) -> String {
    let target = target.split('?').next().unwrap_or_default();
    // Through a proxy the target is a whole URL.
    let path = match target.split_once("://") {
        Some((_, place)) => place.split_once('/').map_or("", |(_, path)| path),
        None => target,
    };
    percent_decode(path.trim_matches('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Option<Request>, BadRequest> {
        parse(text.as_bytes(), 200)
    }

    #[test]
    fn tells_the_dialects_apart() {
        for (text, mountpoint, dialect) in [
            ("GET /A HTTP/1.0\r\nUser-Agent: NTRIP RTKLIB\r\n\r\n$GPGGA", "A", Dialect::Ntrip1),
            ("GET A  HTTP/1.1\nno colon\n\n", "A", Dialect::Ntrip1),
            ("GET /a%20b?x HTTP/1.1\r\nntrip-version: NTRIP/2.0\r\n\r\n", "a b", Dialect::Ntrip2),
            ("GET http://host:2101/ HTTP/1.1\r\nUser-Agent: curl/8\r\n\r\n", "", Dialect::Http),
        ] {
            let expected = Request { mountpoint: mountpoint.into(), dialect, login: None };
            assert_eq!(read(text), Ok(Some(expected)));
        }
    }

    #[test]
    fn waits_for_the_rest_but_not_past_the_limit() {
        assert_eq!(read("GET /A HTTP/1.0\r\n"), Ok(None));
        let long = format!("GET /{} HTTP/1.0\r\n\r\n", "A".repeat(200));
        assert_eq!(read(&long), Err(BadRequest::TooLong));
        assert_eq!(read("\x16\x03\x01"), Err(BadRequest::Malformed));
        assert_eq!(read("SOURCE secret /A\r\n"), Err(BadRequest::NotGet));
        assert_eq!(read("POST /A HTTP/1.1\r\n\r\n"), Err(BadRequest::NotGet));
    }
}
