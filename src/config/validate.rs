//! `gratdiff validate`.

use std::io::Write;

use super::{ConfigPath, Document};

const EXAMPLES: &str = "Examples:
  gratdiff validate
  gratdiff validate /etc/gratdiff/gratdiff.toml --strict";

/// Check a configuration file, and explain what is wrong with it
///
/// What only this host lacks, such as a secret or a product file, is a warning.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    file: ConfigPath,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let document = Document::read(args.file.path())?;
    let config = document.parse()?;
    let warnings = document.shortcomings(&config);
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    anyhow::ensure!(
        !args.strict || warnings.is_empty(),
        "there are warnings, and --strict was given"
    );
    let bus = if config.nats.servers.is_empty() { "in one process" } else { "over NATS" };
    Ok(writeln!(
        std::io::stdout(),
        "{} is valid: {} stations, {} s epochs, {bus}",
        document.path.display(),
        config.stations.len(),
        config.network.interval_s,
    )?)
}
