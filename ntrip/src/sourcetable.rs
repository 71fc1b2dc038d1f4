//! A caster's list of its streams, without I/O.

use std::fmt;

use crate::escape::{percent_decode, percent_encode, text_of};

const LAST_LINE: &str = "ENDSOURCETABLE";

/// One `STR` line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StreamEntry {
    /// The name to ask for.
    pub mountpoint: String,
    /// The place, or another description.
    pub identifier: String,
    /// Such as `RTCM 3.3`.
    pub format: String,
    /// Message numbers and their periods, such as `1077(1),1006(10)`.
    pub format_details: String,
    /// 0 for no carrier phase, 1 for one frequency, 2 for more.
    pub carrier: u8,
    /// Such as `GPS+GLO+GAL+BDS`.
    pub systems: String,
    /// The network's name.
    pub network: String,
    /// The ISO 3166 code of three letters.
    pub country: String,
    /// North of the equator.
    pub latitude_deg: f64,
    /// East of Greenwich.
    pub longitude_deg: f64,
    /// Whether the client must send its position.
    pub needs_position: bool,
    /// Whether the stream comes from a network, not from one station.
    pub from_network: bool,
    /// The receiver or software.
    pub generator: String,
    /// Whether the client must log in. A [`crate::Caster`] sets this itself.
    pub needs_login: bool,
    /// Bits per second, or 0.
    pub bit_rate: u32,
    /// Anything else.
    pub remarks: String,
}

impl StreamEntry {
    /// An entry that has only its name.
    pub fn named(mountpoint: impl Into<String>) -> Self {
        Self { mountpoint: mountpoint.into(), ..Self::default() }
    }

    /// Reads the fields after `STR;`. Casters leave fields out and write numbers freely.
    fn from_fields(line: &str) -> Option<Self> {
        let fields: Vec<&str> = line.splitn(18, ';').map(str::trim).collect();
        let text = |index: usize| fields.get(index).copied().unwrap_or_default().to_owned();
        let degrees = |index| {
            let value = text(index).replace(',', ".").parse::<f64>();
            value.ok().filter(|value| value.is_finite()).unwrap_or_default()
        };
        (!text(0).is_empty()).then(|| Self {
            mountpoint: percent_decode(&text(0)),
            identifier: text(1),
            format: text(2),
            format_details: text(3),
            carrier: text(4).parse().unwrap_or_default(),
            systems: text(5),
            network: text(6),
            country: text(7),
            latitude_deg: degrees(8),
            longitude_deg: degrees(9),
            needs_position: text(10) == "1",
            from_network: text(11) == "1",
            generator: text(12),
            needs_login: text(14).contains(['B', 'D', 'b', 'd']),
            bit_rate: text(16).parse().unwrap_or_default(),
            remarks: text(17),
        })
    }
}

impl fmt::Display for StreamEntry {
    /// The format has no escapes, so separators in text are replaced. The mountpoint is
    /// percent-encoded, which is how clients must send it.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields: [&str; 18] = [
            &percent_encode(&self.mountpoint),
            &self.identifier,
            &self.format,
            &self.format_details,
            &self.carrier.to_string(),
            &self.systems,
            &self.network,
            &self.country,
            &format!("{:.2}", self.latitude_deg),
            &format!("{:.2}", self.longitude_deg),
            if self.needs_position { "1" } else { "0" },
            if self.from_network { "1" } else { "0" },
            &self.generator,
            "none",
            if self.needs_login { "B" } else { "N" },
            "N",
            &self.bit_rate.to_string(),
            &self.remarks,
        ];
        out.write_str(&line("STR", &fields))
    }
}

fn line(kind: &str, fields: &[&str]) -> String {
    let clean = |field: &&str| field.replace(';', ",").replace(char::is_control, " ");
    format!("{kind};{}", fields.iter().map(clean).collect::<Vec<_>>().join(";"))
}

/// Who runs a caster, and where its network is: the `CAS` and `NET` lines. Streams that name no
/// country or place of their own take them from here.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Operator {
    /// The institution.
    pub name: String,
    /// The network's name.
    pub network: String,
    /// The ISO 3166 code of three letters.
    pub country: String,
    /// The middle of the network, north of the equator.
    pub latitude_deg: f64,
    /// The same, east of Greenwich.
    pub longitude_deg: f64,
    /// A web page about the network.
    pub web: String,
    /// A web page or an e-mail address at which to ask for a login.
    pub registration: String,
}

impl Operator {
    /// The whole sourcetable of a caster that clients reach at `host` and `port`.
    pub(crate) fn table(&self, host: &str, port: u16, mut entries: Vec<StreamEntry>) -> String {
        let Self { name, network, country, latitude_deg, longitude_deg, .. } = self;
        for entry in &mut entries {
            if entry.country.is_empty() {
                entry.country.clone_from(country);
            }
            if [entry.latitude_deg, entry.longitude_deg] == [0.0; 2] {
                (entry.latitude_deg, entry.longitude_deg) = (*latitude_deg, *longitude_deg);
            }
        }
        let [latitude, longitude] = [latitude_deg, longitude_deg].map(|deg| format!("{deg:.2}"));
        let [web, registration] =
            [&self.web, &self.registration].map(|text| if text.is_empty() { "none" } else { text });
        let login = if entries.iter().any(|entry| entry.needs_login) { "B" } else { "N" };
        let port = port.to_string();
        let caster: [&str; 11] =
            [host, &port, network, name, "0", country, &latitude, &longitude, "0.0.0.0", "0", web];
        let net: [&str; 8] = [network, name, login, "N", web, web, registration, "none"];
        format!("{}\r\n{}\r\n{}", line("CAS", &caster), line("NET", &net), write(entries))
    }
}

/// The streams of a sourcetable. Other lines, such as a saved HTTP header, are passed over.
pub fn parse(bytes: &[u8]) -> Vec<StreamEntry> {
    let entry = |line: &[u8]| {
        let line = text_of(line);
        let (kind, fields) = line.trim_start_matches('\u{feff}').split_once(';')?;
        kind.trim().eq_ignore_ascii_case("STR").then(|| StreamEntry::from_fields(fields))?
    };
    bytes.split(|byte| b"\r\n".contains(byte)).filter_map(entry).collect()
}

/// Whether `bytes` end as a sourcetable does.
pub(crate) fn is_complete(bytes: &[u8]) -> bool {
    bytes.trim_ascii_end().ends_with(LAST_LINE.as_bytes())
}

/// The sourcetable of these streams.
pub fn write(entries: impl IntoIterator<Item = StreamEntry>) -> String {
    let lines = entries.into_iter().map(|entry| entry.to_string()).chain([LAST_LINE.to_owned()]);
    lines.map(|line| line + "\r\n").collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_add_a_field_or_a_line() {
        let entry = StreamEntry {
            identifier: "a;b\r\nSTR;FAKE".into(),
            latitude_deg: -33.25,
            needs_login: true,
            ..StreamEntry::named("Höfn; 1")
        };
        let expected = StreamEntry { identifier: "a,b  STR,FAKE".into(), ..entry.clone() };
        assert_eq!(parse(write([entry]).as_bytes()), [expected]);
    }

    #[test]
    fn reads_real_tables() {
        let folder = gratdiff_testkit::data!("formats/products/misc");
        for name in ["dump-sourcetable-products.igs-ip.net.txt", "gpsd_ntrip_sourcetable.txt"] {
            let bytes = std::fs::read(folder.join(name)).unwrap();
            let entries = parse(&bytes);
            assert_eq!(entries.len(), text_of(&bytes).matches("\nSTR;").count());
            assert!(entries.iter().any(|entry| entry.needs_login && entry.latitude_deg > 40.0));
        }
    }
}
