//! The headers with which a caster answers.

use super::Outcome;
use crate::SOFTWARE;
use crate::request::Dialect;

fn http_header(status: &str, more: &str) -> String {
    format!(
        "HTTP/1.1 {status}\r\nNtrip-Version: Ntrip/2.0\r\nServer: {SOFTWARE}\r\n\
         Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nConnection: close\r\n\
         {more}\r\n"
    )
}

/// The whole answer to a request that gets nothing.
pub(super) fn refusal(outcome: Outcome) -> String {
    let (status, more) = match outcome {
        _ if outcome.is_failed_login() => {
            ("401 Unauthorized", "WWW-Authenticate: Basic realm=\"gratdiff\"\r\n")
        }
        Outcome::Forbidden => ("403 Forbidden", ""),
        Outcome::NoMountpoint => ("404 Not Found", ""),
        Outcome::Timeout => ("408 Request Timeout", ""),
        Outcome::UserLimit => ("429 Too Many Requests", "Retry-After: 10\r\n"),
        Outcome::TooLong => ("431 Request Header Fields Too Large", ""),
        Outcome::Method => ("501 Not Implemented", ""),
        Outcome::Busy => ("503 Service Unavailable", "Retry-After: 10\r\n"),
        _ => ("400 Bad Request", ""),
    };
    http_header(status, &format!("{more}Content-Length: 0\r\n"))
}

/// Many clients show the first line alone, so that says it too.
pub(super) fn too_far(reason: &str) -> String {
    let length = reason.len() + 2;
    let content =
        format!("Content-Type: text/plain; charset=utf-8\r\nContent-Length: {length}\r\n");
    http_header("422 Too Far From The Network", &content) + reason + "\r\n"
}

pub(super) fn sourcetable(dialect: Dialect, table: &str) -> String {
    let content = |kind| format!("Content-Type: {kind}\r\nContent-Length: {}\r\n", table.len());
    let header = match dialect {
        Dialect::Ntrip1 => {
            format!("SOURCETABLE 200 OK\r\nServer: {SOFTWARE}\r\n{}\r\n", content("text/plain"))
        }
        Dialect::Ntrip2 => http_header("200 OK", &content("gnss/sourcetable")),
        Dialect::Http => http_header("200 OK", &content("text/plain; charset=utf-8")),
    };
    header + table
}

/// What comes before a stream.
pub(super) fn welcome(chunked: bool) -> String {
    if chunked {
        http_header("200 OK", "Content-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n")
    } else {
        "ICY 200 OK\r\n".to_owned()
    }
}
