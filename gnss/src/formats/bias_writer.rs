//! Writes observable-specific satellite biases as Bias-SINEX 1.00.

use std::io::{self, Write};

use super::columns::{printable, push_fixed};
use super::sinex_text::{AGENCY, file_reference, time_text};
use crate::signal::clock_signals;
use crate::{GpsTime, LIGHT_M_S, Sat, Signal, Systems};

/// Which observation of a signal a bias belongs to.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[allow(missing_docs)]
pub enum Observable {
    Code(Signal),
    Phase(Signal),
}

/// One bias over a span of time: corrected = observed − bias.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct ObservableBias<'a> {
    pub sat: Sat,
    /// The spacecraft, such as `G063`; empty if it is not known.
    pub svn: &'a str,
    pub observable: Observable,
    pub from: GpsTime,
    pub until: GpsTime,
    pub bias_m: f64,
    pub sigma_m: f64,
}

/// Writes biases as they come.
pub struct BiasWriter<W> {
    out: W,
    /// The last span and its text, which most records share with the one before.
    span: Option<([GpsTime; 2], String)>,
    line: Vec<u8>,
}

impl<W: Write> BiasWriter<W> {
    /// Writes the header of a file of `count` biases, made from epochs `interval_s` apart.
    pub fn new(
        out: W,
        from: GpsTime,
        until: GpsTime,
        interval_s: f64,
        count: u64,
    ) -> io::Result<Self> {
        Self::described(out, [from, until], interval_s, count, None, None)
    }

    /// The same, with the length that all records have, and the antennas that the biases assume.
    pub fn described(
        mut out: W,
        [from, until]: [GpsTime; 2],
        interval_s: f64,
        count: u64,
        spacing_s: Option<f64>,
        antenna_model: Option<&str>,
    ) -> io::Result<Self> {
        let (start, end) = (time_text(from), time_text(until));
        writeln!(out, "%=BIA 1.00 {AGENCY} {end} {AGENCY} {start} {end} A {count:08}")?;
        file_reference(&mut out, "Satellite code and phase biases")?;
        writeln!(out, "+BIAS/DESCRIPTION")?;
        writeln!(out, "*KEYWORD{} VALUE(S){}", "_".repeat(32), "_".repeat(31))?;
        let mut keyword = |name: &str, value: &str| writeln!(out, " {name:39} {value}");
        keyword("OBSERVATION_SAMPLING", &format!("{:12}", interval_s.ceil()))?;
        if let Some(spacing_s) = spacing_s {
            keyword("PARAMETER_SPACING", &format!("{spacing_s:12}"))?;
        }
        keyword("DETERMINATION_METHOD", "COMBINED_ANALYSIS")?;
        keyword("BIAS_MODE", "ABSOLUTE")?;
        if let Some(model) = antenna_model {
            keyword("APC_MODEL", &printable(model, 39))?;
        }
        keyword("TIME_SYSTEM", "G")?;
        for system in Systems::GRECJ.iter() {
            if let Some([first, second]) = clock_signals(system, from) {
                let pair = format!("{}  C{first}  C{second}", system.letter());
                keyword("SATELLITE_CLOCK_REFERENCE_OBSERVABLES", &pair)?;
            }
        }
        writeln!(out, "-BIAS/DESCRIPTION\n+BIAS/SOLUTION")?;
        writeln!(
            out,
            "*BIAS SVN_ PRN STATION__ OBS1 OBS2 BIAS_START____ BIAS_END______ UNIT \
             __ESTIMATED_VALUE____ _STD_DEV___"
        )?;
        Ok(Self { out, span: None, line: Vec::new() })
    }

    /// Writes one bias, in nanoseconds.
    pub fn write(&mut self, bias: &ObservableBias) -> io::Result<()> {
        let (letter, signal) = match bias.observable {
            Observable::Code(signal) => ('C', signal),
            Observable::Phase(signal) => ('L', signal),
        };
        let ObservableBias { sat, svn, from, until, .. } = *bias;
        let Self { out, span, line } = self;
        span.take_if(|(last, _)| *last != [from, until]);
        let (_, span) = span.get_or_insert_with(|| {
            ([from, until], format!("       {} {} ns   ", time_text(from), time_text(until)))
        });
        line.clear();
        write!(line, " OSB  {svn:4.4} {sat}           {letter}{signal}")?;
        line.extend(span.as_bytes());
        push_fixed(line, bias.bias_m / LIGHT_M_S * 1e9, 21, 5);
        line.push(b' ');
        push_fixed(line, bias.sigma_m.min(1e4) / LIGHT_M_S * 1e9, 11, 5);
        line.push(b'\n');
        out.write_all(line)
    }

    /// Ends the file, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        writeln!(self.out, "-BIAS/SOLUTION\n%=ENDBIA")?;
        self.out.flush().map(|()| self.out)
    }
}
