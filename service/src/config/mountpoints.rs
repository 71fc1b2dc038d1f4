//! What a broadcaster serves and uploads, by mountpoint.

use std::collections::HashSet;

use gratdiff_broadcaster::SsrStream;
use gratdiff_gnss::sky::ReferencePoint::{CentreOfMass, IonosphereFree};
use gratdiff_ntrip::StreamUrl;
use gratdiff_rtcm::ssr::Format;

use super::{
    COMPACT, Config, IGS_CENTRE_OF_MASS, Product, RTCM_CENTRE_OF_MASS, built_in_mountpoints,
};

/// A mountpoint's stream on its way to an outside caster.
#[derive(Clone, PartialEq)]
pub(crate) struct Outgoing {
    pub mountpoint: String,
    pub url: StreamUrl,
    pub login: Option<String>,
}

impl Config {
    /// Every mountpoint of RTCM SSR or IGS SSR, and what it sends.
    pub fn ssr_mountpoints(&self) -> Vec<(&str, SsrStream)> {
        let rtcm = |point| SsrStream::new(Format::Rtcm, point);
        let igs = |point| {
            SsrStream::new(Format::Igs, point).with_phase_biases(self.broadcast.igs_phase_biases)
        };
        let built_in = [
            (Product::RtcmSsr.mountpoint(), rtcm(IonosphereFree)),
            (Product::IgsSsr.mountpoint(), igs(IonosphereFree)),
            (RTCM_CENTRE_OF_MASS, rtcm(CentreOfMass)),
            (IGS_CENTRE_OF_MASS, igs(CentreOfMass)),
        ];
        let own = self.mountpoints.iter().map(|own| (own.name.as_str(), own.stream()));
        built_in.into_iter().chain(own).collect()
    }

    /// Whether broadcasters serve Compact SSR, which takes the agents' atmospheres.
    pub(crate) fn has_compact_ssr(&self) -> bool {
        self.compact_ssr.enabled && self.virtual_base.enabled
    }

    /// The names that a user's rights may hold.
    pub(super) fn mountpoint_names(&self) -> Vec<&str> {
        let own = self.mountpoints.iter().map(|own| own.name.as_str());
        built_in_mountpoints().into_iter().map(|name| name as &str).chain(own).collect()
    }

    /// The places of the `[[mountpoint]]` tables whose names cannot be used, and why.
    pub(super) fn misnamed_mountpoints(&self) -> Vec<(usize, String)> {
        let mut taken: HashSet<_> = built_in_mountpoints().into_iter().map(String::from).collect();
        let misnamed = self.mountpoints.iter().enumerate().filter_map(|(place, own)| {
            let is_new = taken.insert(own.name.to_ascii_uppercase());
            let twice = (!is_new).then(|| format!("there is a mountpoint {} already", own.name));
            Some((place, own.check_name().err().map(String::from).or(twice)?))
        });
        misnamed.collect()
    }

    /// The uploads of every kind of table.
    pub(crate) fn outgoing(&self) -> Vec<Outgoing> {
        let products = self.uploads.iter().map(|to| (to.stream.mountpoint(), &to.url, &to.login));
        let own = self
            .mountpoints
            .iter()
            .flat_map(|own| own.uploads.iter().map(|to| (own.name.as_str(), &to.url, &to.login)));
        let compact = self.compact_ssr.uploads.iter().map(|to| (COMPACT, &to.url, &to.login));
        let outgoing = |(name, url, login): (&str, &StreamUrl, &Option<String>)| Outgoing {
            mountpoint: name.into(),
            url: url.clone(),
            login: login.clone(),
        };
        products.map(outgoing).chain(own.map(outgoing)).chain(compact.map(outgoing)).collect()
    }
}
