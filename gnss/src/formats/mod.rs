//! Readers and writers of product files.
//!
//! A reader fails only when the file is not what it should be. A damaged record is left out and
//! named in [`Parsed::problems`].

pub mod antex;
mod antex_writer;
pub mod bias_sinex;
mod bias_writer;
pub mod blq;
mod columns;
pub mod dcb;
mod description;
pub mod erp;
mod ionex_writer;
mod orbex_writer;
mod parsed;
mod product_file;
pub mod rinex_clock;
pub mod rinex_nav;
mod rinex_nav_writer;
pub mod sinex;
mod sinex_survey;
mod sinex_text;
mod sinex_writer;
pub mod sp3;
mod sp3_writer;
mod troposphere_writer;

pub use antex_writer::write_antex;
pub use bias_writer::{BiasWriter, Observable, ObservableBias};
pub use description::{Description, describe};
pub use ionex_writer::{IonexHeader, IonexWriter};
pub use orbex_writer::{OrbexWriter, orbex_quaternion};
pub use parsed::Parsed;
pub use product_file::ProductFile;
pub use rinex_clock::ClockWriter;
pub use rinex_nav_writer::NavWriter;
pub use sinex_survey::{SurveyedSite, write_survey};
pub use sinex_writer::write_sinex;
pub use sp3::Sp3Record;
pub use sp3_writer::{Sp3Header, Sp3Writer};
pub use troposphere_writer::TroposphereWriter;

#[cfg(test)]
mod tests;
