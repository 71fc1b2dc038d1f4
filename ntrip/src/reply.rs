//! Reads a caster's answer, without I/O.

/// The longest header of an answer.
pub const MAX_REPLY_BYTES: usize = 16 * 1024;

/// What a caster answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    /// The HTTP status, or the one that an NTRIP 1 answer amounts to.
    pub status: u16,
    /// What follows.
    pub body: Body,
    /// Whether that is in chunks.
    pub chunked: bool,
    /// The bytes before it.
    pub header_bytes: usize,
}

/// What follows an answer's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    /// The stream, after an NTRIP 1 answer; a blank line may come first.
    BareStream,
    /// The stream, after an HTTP header.
    Stream,
    /// A sourcetable, or other text.
    Text,
}

/// An answer that is not NTRIP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the answer is not NTRIP; check the port, and whether it needs ntrips:// or tcp://")]
pub struct BadReply;

/// Reads the start of an answer; `None` while its header is incomplete.
///
/// Casters are too lax with HTTP for a strict parser: only what matters is looked at.
pub fn parse(bytes: &[u8]) -> Result<Option<Reply>, BadReply> {
    let incomplete = if bytes.len() < MAX_REPLY_BYTES { Ok(None) } else { Err(BadReply) };
    let mut lines = bytes[..bytes.len().min(MAX_REPLY_BYTES)]
        .split_inclusive(|&byte| byte == b'\n')
        .filter(|line| line.ends_with(b"\n"))
        .map(|line| (line.len(), String::from_utf8_lossy(line).trim().to_ascii_lowercase()));
    let Some((header_bytes, first)) = lines.next() else { return incomplete };
    let mut reply = Reply { status: 200, body: Body::Stream, chunked: false, header_bytes };
    match first.split_whitespace().collect::<Vec<_>>()[..] {
        ["icy", "200", ..] | ["ok"] => return Ok(Some(Reply { body: Body::BareStream, ..reply })),
        ["error", ..] => {
            let status = if first.contains("password") { 401 } else { 404 };
            return Ok(Some(Reply { status, body: Body::Text, ..reply }));
        }
        // Some casters leave out the blank line, and header lines do a sourcetable no harm.
        ["sourcetable", "200", ..] => return Ok(Some(Reply { body: Body::Text, ..reply })),
        [protocol, status, ..] if protocol.starts_with("http/1.") || protocol == "icy" => {
            reply.status = status.parse().map_err(|_| BadReply)?;
        }
        _ => return Err(BadReply),
    }
    if reply.status != 200 {
        return Ok(Some(Reply { body: Body::Text, ..reply }));
    }
    for (line_bytes, line) in lines {
        reply.header_bytes += line_bytes;
        match line.split_once(':').map(|(name, value)| (name.trim(), value.trim())) {
            Some(("transfer-encoding", value)) => reply.chunked = value.contains("chunked"),
            Some(("content-type", value))
                if value.starts_with("gnss/sourcetable") || value.starts_with("text/html") =>
            {
                reply.body = Body::Text;
            }
            None if line.is_empty() => return Ok(Some(reply)),
            _ => {}
        }
    }
    incomplete
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_answers_of_both_versions() {
        let chunked = "HTTP/1.1 200 OK\r\ntransfer-encoding:Chunked\r\nodd line\r\n\r\n";
        for (header, status, body) in [
            ("ICY 200 OK\r\n", 200, Body::BareStream),
            ("ERROR - Bad Password\r\n", 401, Body::Text),
            ("SOURCETABLE 200 OK\r\n", 200, Body::Text),
            ("HTTP/1.0 401 Unauthorized\r\n", 401, Body::Text),
            (chunked, 200, Body::Stream),
        ] {
            let header_bytes = header.len();
            assert_eq!(parse(&header.as_bytes()[..header_bytes - 1]), Ok(None));
            let expected = Reply { status, body, chunked: header == chunked, header_bytes };
            assert_eq!(parse(&[header.as_bytes(), b"\xD3\n"].concat()), Ok(Some(expected)));
        }
    }

    #[test]
    fn other_protocols_and_endless_headers_are_refused() {
        assert_eq!(parse(b"SSH-2.0-OpenSSH\r\n"), Err(BadReply));
        assert_eq!(parse(&[b'x'; MAX_REPLY_BYTES]), Err(BadReply));
    }
}
