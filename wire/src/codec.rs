//! Messages as bytes: two magic letters, the format's version, the message's kind, then postcard.

use bytes::Bytes;
use serde::Serialize;
use serde::de::DeserializeOwned;

const MAGIC: [u8; 2] = *b"GD";

/// The version of every message's layout. Postcard names no fields, so any change raises it.
pub const VERSION: u8 = 1;

/// The largest message: four times a dense curvature of 1,000 satellites.
pub const MAX_MESSAGE_BYTES: usize = 8 << 20;

/// What a message holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Model = 1,
    Round = 2,
    Solution = 3,
    Ephemerides = 4,
}

impl Kind {
    /// The name in subjects, logs and metrics.
    pub fn label(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Round => "round",
            Self::Solution => "solution",
            Self::Ephemerides => "ephemerides",
        }
    }
}

/// Why a message was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// It is over [`MAX_MESSAGE_BYTES`].
    #[error("it has {0} bytes, and the limit is {MAX_MESSAGE_BYTES}")]
    TooLarge(usize),
    /// It is of another version.
    #[error("it is of version {0}, and this program speaks version {VERSION}: upgrade the older")]
    Version(u8),
    /// It is not a message of the expected kind.
    #[error("it is malformed: {0}")]
    Malformed(String),
    /// Its values cannot be.
    #[error("it is invalid: {0}")]
    Invalid(String),
    /// It names another sender than its subject does.
    #[error("it claims to be from {0:?}")]
    WrongSender(String),
}

impl Refusal {
    /// The name in metrics.
    pub fn label(&self) -> &'static str {
        match self {
            Self::TooLarge(_) => "too_large",
            Self::Version(_) => "version",
            Self::Malformed(_) => "malformed",
            Self::Invalid(_) => "invalid",
            Self::WrongSender(_) => "wrong_sender",
        }
    }
}

/// The bytes of a message.
pub fn encode<T: Serialize>(kind: Kind, message: &T) -> Result<Bytes, Refusal> {
    encode_numbered(kind as u8, message)
}

pub(crate) fn encode_numbered<T: Serialize>(kind: u8, message: &T) -> Result<Bytes, Refusal> {
    let mut bytes = vec![MAGIC[0], MAGIC[1], VERSION, kind];
    postcard::to_extend(message, &mut bytes).map_err(malformed)?;
    if bytes.len() > MAX_MESSAGE_BYTES {
        return Err(Refusal::TooLarge(bytes.len()));
    }
    Ok(bytes.into())
}

/// The message that `bytes` hold, whole and with nothing after it. Its values are not judged.
pub fn decode<T: DeserializeOwned>(kind: Kind, bytes: &[u8]) -> Result<T, Refusal> {
    decode_numbered(kind as u8, kind.label(), bytes)
}

pub(crate) fn decode_numbered<T: DeserializeOwned>(
    kind: u8,
    label: &str,
    bytes: &[u8],
) -> Result<T, Refusal> {
    if bytes.len() > MAX_MESSAGE_BYTES {
        return Err(Refusal::TooLarge(bytes.len()));
    }
    let Some([version, found, body @ ..]) = bytes.strip_prefix(&MAGIC) else {
        return Err(malformed("the header is missing"));
    };
    if *version != VERSION {
        return Err(Refusal::Version(*version));
    }
    if *found != kind {
        return Err(malformed(format_args!("its kind is {found}, not {label}")));
    }
    match postcard::take_from_bytes(body).map_err(malformed)? {
        (message, []) => Ok(message),
        (_, rest) => Err(malformed(format_args!("{} bytes follow its end", rest.len()))),
    }
}

fn malformed(cause: impl ToString) -> Refusal {
    Refusal::Malformed(cause.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    type Sample = (String, Vec<f64>);

    fn sample() -> Bytes {
        encode(Kind::Round, &("ONSA", vec![1.5, -2.0])).unwrap()
    }

    #[test]
    fn a_message_survives_and_every_cut_of_it_is_refused() {
        let bytes = sample();
        assert_eq!(decode::<Sample>(Kind::Round, &bytes), Ok(("ONSA".into(), vec![1.5, -2.0])));
        for length in 0..bytes.len() {
            assert!(decode::<Sample>(Kind::Round, &bytes[..length]).is_err(), "{length}");
        }
    }

    #[test]
    fn names_the_cause_of_a_refusal() {
        let cause = |kind, bytes: &[u8]| decode::<Sample>(kind, bytes).unwrap_err().label();
        let mut newer = sample().to_vec();
        newer[2] += 1;
        assert_eq!(cause(Kind::Round, &newer), "version");
        assert_eq!(cause(Kind::Model, &sample()), "malformed");
        assert_eq!(cause(Kind::Round, &[&sample()[..], &[0]].concat()), "malformed");
        assert_eq!(cause(Kind::Round, &vec![0; MAX_MESSAGE_BYTES + 1]), "too_large");
    }

    #[test]
    fn a_huge_stated_length_is_refused_without_reserving_it() {
        let bytes = encode(Kind::Round, &("ONSA", u64::MAX >> 8)).unwrap();
        assert!(decode::<Sample>(Kind::Round, &bytes).is_err());
    }
}
