//! Keeps names and other people's text from being taken for protocol.

/// Percent-encodes everything but the unreserved characters of RFC 3986.
pub(crate) fn percent_encode(text: &str) -> String {
    let encode = |byte: u8| match byte {
        b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(encode).collect()
}

/// Undoes percent-encoding. A `%` that starts no escape stands for itself.
pub(crate) fn percent_decode(text: &str) -> String {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let (mut rest, mut bytes) = (text.as_bytes(), Vec::new());
    while let [first, tail @ ..] = rest {
        rest = tail;
        match (first, tail.first().and_then(digit), tail.get(1).and_then(digit)) {
            (b'%', Some(high), Some(low)) => {
                bytes.push((high * 16 + low) as u8);
                rest = &tail[2..];
            }
            _ => bytes.push(*first),
        }
    }
    text_of(&bytes)
}

/// UTF-8, or Latin-1 where it is not.
pub(crate) fn text_of(bytes: &[u8]) -> String {
    str::from_utf8(bytes)
        .map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_survives_a_request_line() {
        let name = "Höfn 1;a/b\r\n%41?";
        assert_eq!(percent_encode(name), "H%C3%B6fn%201%3Ba%2Fb%0D%0A%2541%3F");
        assert_eq!(percent_decode(&percent_encode(name)), name);
        assert_eq!(percent_decode("100%+%zz%4"), "100%+%zz%4");
    }
}
