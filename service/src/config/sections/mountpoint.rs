//! The mountpoints of corrections: those that every broadcaster has, and the operator's own.

use gratdiff_broadcaster::SsrStream;
use gratdiff_gnss::sky::ReferencePoint;
use gratdiff_ntrip::StreamUrl;
use gratdiff_rtcm::ssr::Format;
use serde::Deserialize;

use super::{COMPACT, NEAREST, Product, VIRTUAL};
use crate::config::values;

/// RTCM SSR to the centre of mass.
pub const RTCM_CENTRE_OF_MASS: &str = "SSRC00GRD0";
/// IGS SSR to the centre of mass.
pub const IGS_CENTRE_OF_MASS: &str = "SSRC00GRD1";
/// NTRIP's limit.
const MAX_NAME_BYTES: usize = 100;

/// The mountpoints that need no `[[mountpoint]]` table.
pub fn built_in_mountpoints() -> Vec<&'static str> {
    let products = Product::ALL.iter().map(|product| product.mountpoint());
    products.chain([RTCM_CENTRE_OF_MASS, IGS_CENTRE_OF_MASS, COMPACT, VIRTUAL, NEAREST]).collect()
}

/// Refuses a name that is no NTRIP mountpoint's.
pub fn check_mountpoint_name(name: &str) -> Result<(), &'static str> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte);
    let starts_well = name.starts_with(|first: char| first.is_ascii_alphanumeric());
    match starts_well && name.len() <= MAX_NAME_BYTES && name.bytes().all(is_plain) {
        true => Ok(()),
        false => Err("a mountpoint's name starts with a letter or digit, and has up to 100 ASCII \
                      letters, digits, _, - and ."),
    }
}

/// A stream of corrections that the operator defines.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct MountpointSection {
    pub name: String,
    pub format: SsrFormat,
    pub reference_point: ReferencePoint,
    #[serde(default = "yes")]
    pub phase_biases: bool,
    #[serde(default, rename = "upload")]
    pub uploads: Vec<MountpointUpload>,
}

fn yes() -> bool {
    true
}

/// The messages of a mountpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SsrFormat {
    RtcmSsr,
    IgsSsr,
}

/// An outside caster to which a mountpoint's stream is sent too.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MountpointUpload {
    #[serde(deserialize_with = "values::stream_url")]
    pub url: StreamUrl,
    pub login: Option<String>,
}

impl MountpointSection {
    /// What it sends.
    pub fn stream(&self) -> SsrStream {
        let format = match self.format {
            SsrFormat::RtcmSsr => Format::Rtcm,
            SsrFormat::IgsSsr => Format::Igs,
        };
        SsrStream::new(format, self.reference_point).with_phase_biases(self.phase_biases)
    }

    /// Refuses a name from which clients would conclude the wrong kind of reference point.
    pub(crate) fn check_name(&self) -> Result<(), &'static str> {
        check_mountpoint_name(&self.name)?;
        let is_centre_of_mass = self.reference_point == ReferencePoint::CentreOfMass;
        match self.name.get(..4) {
            Some("SSRA") if is_centre_of_mass => Err(
                "clients take SSRA for a phase centre: begin the name with SSRC for the centre of mass",
            ),
            Some("SSRC") if !is_centre_of_mass => Err(
                "clients take SSRC for the centre of mass: begin the name with SSRA for a phase centre",
            ),
            _ => Ok(()),
        }
    }
}
