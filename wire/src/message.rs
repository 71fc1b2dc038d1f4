//! What every message between services can do.

use bytes::Bytes;
use gratdiff_gnss::StationName;

use crate::codec::{self, Kind, Refusal};
use crate::{EphemerisNews, Round, Solution, StationModel, lean};

/// A message that travels on the bus.
pub trait Message: Sized {
    /// What it holds.
    const KIND: Kind;

    /// Who it says it is from.
    fn sender(&self) -> &StationName;

    /// Its bytes.
    fn to_bytes(&self) -> Result<Bytes, Refusal>;

    /// The message in `bytes`, if it is well formed and its values can be.
    fn from_bytes(bytes: &[u8]) -> Result<Self, Refusal>;
}

/// Each type has `fn validate(&self) -> Result<(), impl Display>`.
macro_rules! messages {
    ($($message:ident is $kind:ident from $sender:ident,)*) => {$(
        impl Message for $message {
            const KIND: Kind = Kind::$kind;

            fn sender(&self) -> &StationName {
                &self.$sender
            }

            fn to_bytes(&self) -> Result<Bytes, Refusal> {
                codec::encode(Self::KIND, self)
            }

            fn from_bytes(bytes: &[u8]) -> Result<Self, Refusal> {
                let message: Self = codec::decode(Self::KIND, bytes)?;
                message.validate().map_err(|cause| Refusal::Invalid(cause.to_string()))?;
                Ok(message)
            }
        }
    )*};
}

messages! {
    StationModel is Model from station,
    Solution is Solution from station,
    EphemerisNews is Ephemerides from sender,
}

/// A round has two forms, which the kind in its header tells apart.
impl Message for Round {
    const KIND: Kind = Kind::Round;

    fn sender(&self) -> &StationName {
        &self.sender
    }

    fn to_bytes(&self) -> Result<Bytes, Refusal> {
        self.lean().map_or_else(|| codec::encode(Self::KIND, self), |form| lean::pack(self, form))
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, Refusal> {
        let round = match bytes.get(3) {
            Some(&lean::KIND) => lean::unpack(bytes)?,
            _ => codec::decode(Self::KIND, bytes)?,
        };
        round.validate().map_err(|cause| Refusal::Invalid(cause.into()))?;
        Ok(round)
    }
}
