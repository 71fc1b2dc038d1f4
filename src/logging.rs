//! Sets up the log on standard error.

use std::io::IsTerminal;

use clap::{Args, ValueEnum};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// The options that every command has for its log.
#[derive(Args, Debug)]
pub struct LogOptions {
    /// How much to log: off, error, warn, info or debug
    #[arg(long, global = true, env = "GRATDIFF_LOG", default_value = "info", value_name = "LEVEL")]
    log_level: LevelFilter,
    /// How to write the log
    #[arg(
        long,
        global = true,
        env = "GRATDIFF_LOG_FORMAT",
        default_value = "text",
        value_name = "FORMAT"
    )]
    log_format: LogFormat,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

impl LogOptions {
    /// Starts logging. Call it once.
    pub fn install(&self) {
        // The NATS client logs every attempt to reconnect; the bus logs the same, throttled.
        let levels =
            Targets::new().with_default(self.log_level).with_target("async_nats", LevelFilter::OFF);
        let log =
            tracing_subscriber::fmt().with_writer(std::io::stderr).with_max_level(self.log_level);
        match self.log_format {
            LogFormat::Text => log
                .with_ansi(std::io::stderr().is_terminal())
                .with_target(false)
                .finish()
                .with(levels)
                .init(),
            LogFormat::Json => log.json().flatten_event(true).finish().with(levels).init(),
        }
    }
}
