//! A station's stream in; epochs, ephemerides and its description out.

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris};
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Sat, System};
use rtcm_rs::Message;

use crate::bits::Malformed;
use crate::clock::{Clock, DAY_S};
use crate::frame::{Frame, Framer};
use crate::observations::{self, Arcs, Assembled, Assembler};
use crate::station::GlonassBiases;
use crate::{Counts, Loss, ephemeris, library, station};

/// What a stream brings.
#[derive(Clone, Debug, PartialEq)]
pub enum Decoded {
    /// An epoch with at least one satellite, as soon as its last message is in. Times grow, unless
    /// the stream jumps back by more than 30 s.
    Epoch(Epoch),
    /// All that the station has said of itself, whenever that changes.
    Station(StationInfo),
    /// Every copy of an ephemeris. `transmitted` is the time of the latest epoch before it.
    Ephemeris(Ephemeris),
}

/// Decodes one station's stream, or a stream of ephemerides.
pub struct StreamDecoder {
    framer: Framer,
    clock: Clock,
    assembler: Assembler,
    arcs: Arcs,
    info: StationInfo,
    glonass_biases: Option<GlonassBiases>,
    counts: Counts,
}

impl StreamDecoder {
    /// Messages give only a time of week, or for GLONASS of day, so the stream must start within
    /// 12 hours of `near`. For a recording, [`crate::Survey`] finds such a time.
    pub fn new(near: GpsTime) -> Self {
        Self {
            framer: Framer::new(),
            clock: Clock::new(near),
            assembler: Assembler::default(),
            arcs: Arcs::default(),
            info: StationInfo::default(),
            glonass_biases: None,
            counts: Counts::default(),
        }
    }

    /// Says what time it is. The decoder follows its stream, so this matters only after an outage.
    pub fn set_near(&mut self, near: GpsTime) {
        self.clock.near = near;
    }

    /// Supplies a GLONASS channel, which MSM4 and MSM6 lack and their phases need. What the stream
    /// says afterwards replaces it.
    pub fn set_glonass_channel(&mut self, sat: Sat, channel: i8) {
        if sat.system == System::Glonass {
            self.arcs.channels.insert(sat, channel);
        }
    }

    /// Takes the next bytes, in pieces of any size.
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Decoded> {
        self.framer.push(bytes);
        let mut found = Vec::new();
        while let Some(frame) = self.framer.next_frame() {
            *self.counts.messages.entry(frame.number()).or_default() += 1;
            if self.take(&frame, &mut found).is_err() {
                self.counts.lose(Loss::MalformedMessage, 1);
            }
        }
        found
    }

    /// Says that the connection was lost, and gives what was held back. Bytes of the next
    /// connection may follow; their lock times tell which phases went on meanwhile.
    pub fn cut(&mut self) -> Vec<Decoded> {
        self.framer.cut();
        let mut found = self.push(&[]);
        let open = self.assembler.give_up(&mut self.counts);
        found.extend(open.and_then(|open| self.observe(&open)));
        found
    }

    /// Says that the recording has ended, and gives what was held back.
    pub fn finish(&mut self) -> Vec<Decoded> {
        self.cut()
    }

    /// What has been read and dropped so far.
    pub fn counts(&self) -> Counts {
        let (mut counts, framing) = (self.counts.clone(), self.framer.counts());
        counts.lose(Loss::StrayByte, framing.stray_bytes);
        counts.lose(Loss::BadCrc, framing.bad_crc);
        counts.lose(Loss::CutFrame, framing.cut_frames);
        counts
    }

    /// All that the station has said of itself so far.
    pub fn info(&self) -> &StationInfo {
        &self.info
    }

    /// The latest message 1230.
    pub fn glonass_biases(&self) -> Option<&GlonassBiases> {
        self.glonass_biases.as_ref()
    }

    fn take(&mut self, frame: &Frame, found: &mut Vec<Decoded>) -> Result<(), Malformed> {
        if let Some(message) = observations::read(frame, &mut self.counts).transpose()? {
            self.arcs.channels.extend(message.channels.iter().copied());
            let ended = self.assembler.add(message, self.clock, &mut self.counts);
            self.clock.near = self.assembler.latest().unwrap_or(self.clock.near);
            found.extend(ended.iter().flatten().filter_map(|epoch| self.observe(epoch)));
            return Ok(());
        }
        let parsed = || match library::parse(frame.bytes()) {
            Message::Corrupt => Err(Malformed),
            message => Ok(message),
        };
        match frame.number() {
            1005..=1008 | 1033 => {
                let before = self.info.clone();
                station::update(&mut self.info, &parsed()?);
                found.extend((self.info != before).then(|| Decoded::Station(self.info.clone())));
            }
            1013 => {
                if let Message::Msg1013(message) = parsed()?
                    && let Some(stated_s) = message.leap_seconds_gps_utc_s
                {
                    self.clock.hear_leap_seconds(stated_s);
                }
            }
            1019 | 1020 | 1042 | 1044 | 1045 | 1046 => {
                let ephemeris = ephemeris::read(&parsed()?, self.clock).ok_or(Malformed)?;
                self.learn_from(&ephemeris);
                let transmitted = self.assembler.latest();
                found.push(Decoded::Ephemeris(Ephemeris { transmitted, ..ephemeris }));
            }
            1230 => self.glonass_biases = Some(GlonassBiases::read(frame.payload())?),
            number => *self.counts.unread.entry(number).or_default() += 1,
        }
        Ok(())
    }

    fn learn_from(&mut self, ephemeris: &Ephemeris) {
        let ahead_s = ephemeris.usual_transmission().seconds_since(self.clock.near);
        match &ephemeris.orbit {
            BroadcastOrbit::Glonass(orbit) => {
                self.set_glonass_channel(ephemeris.sat, orbit.channel)
            }
            // A stream without observations has only these to keep its days by.
            _ if self.assembler.latest().is_none() && (0.0..DAY_S / 4.0).contains(&ahead_s) => {
                self.clock.near = ephemeris.usual_transmission();
            }
            _ => {}
        }
    }

    fn observe(&mut self, assembled: &Assembled) -> Option<Decoded> {
        let epoch = self.arcs.observe(assembled, &mut self.counts);
        self.counts.epochs += u64::from(!epoch.satellites.is_empty());
        (!epoch.satellites.is_empty()).then_some(Decoded::Epoch(epoch))
    }
}
