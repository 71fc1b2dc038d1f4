//! `gratdiff passwd`.

use std::io::{BufRead, IsTerminal, Read, Write};

use anyhow::ensure;
use gratdiff_service::config::{built_in_mountpoints, check_mountpoint_name};

const MAX_PASSWORD_BYTES: usize = 1024;
const EXAMPLES: &str = "Examples:
  gratdiff passwd rover >> gratdiff.toml
  gratdiff passwd rover --mountpoint SSRA00GRD0 --max-connections 2 < password.txt";

/// Print the table that lets a user connect to the caster
///
/// The password is asked for, or read from standard input. Only its Argon2id hash is printed.
/// A running caster takes the new table by itself.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The user's name
    user: String,
    /// Allow this mountpoint only; repeat it for more [default: all]
    #[arg(long = "mountpoint", value_name = "NAME", value_parser = mountpoint)]
    mountpoints: Vec<String>,
    /// Allow this many streams at once [default: no limit]
    #[arg(long, value_name = "N")]
    max_connections: Option<std::num::NonZeroU32>,
}

fn mountpoint(name: &str) -> Result<String, &'static str> {
    check_mountpoint_name(name).map(|()| name.to_owned())
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    ensure!(!args.user.is_empty() && !args.user.contains(':'), "a user has a name without a colon");
    let built_in = built_in_mountpoints();
    for name in args.mountpoints.iter().filter(|name| !built_in.contains(&name.as_str())) {
        let others = built_in.join(", ");
        tracing::warn!("{name} needs a [[mountpoint]] table, since it is none of {others}");
    }
    let mut line = String::new();
    if std::io::stdin().is_terminal() {
        line = rpassword::prompt_password("Password: ")?;
    } else {
        std::io::stdin().lock().take(2 * MAX_PASSWORD_BYTES as u64).read_line(&mut line)?;
    }
    let password = line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
    let fits = (1..=MAX_PASSWORD_BYTES).contains(&password.len());
    ensure!(fits, "a password has 1 to {MAX_PASSWORD_BYTES} bytes");
    let (name, hash) =
        (super::template::quoted(&args.user), gratdiff_ntrip::hash_password(password));
    let mut table = format!("\n[[caster.user]]\nname = {name}\npassword-hash = \"{hash}\"\n");
    if !args.mountpoints.is_empty() {
        table += &format!("mountpoints = {:?}\n", args.mountpoints);
    }
    if let Some(limit) = args.max_connections {
        table += &format!("max-connections = {limit}\n");
    }
    // In one write, so that a reload never sees the user without the limits.
    Ok(std::io::stdout().write_all(table.as_bytes())?)
}
