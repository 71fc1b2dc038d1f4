//! `gratdiff passwd`.

use std::io::{BufRead, IsTerminal, Read, Write};

use anyhow::ensure;

const MAX_PASSWORD_BYTES: usize = 1024;
const EXAMPLES: &str = "Examples:
  gratdiff passwd rover >> gratdiff.toml
  gratdiff passwd rover < password.txt";

/// Print the table that lets a user connect to the caster
///
/// The password is asked for, or read from standard input. Only its Argon2id hash is printed.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The user's name
    user: String,
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    ensure!(!args.user.is_empty() && !args.user.contains(':'), "a user has a name without a colon");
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
    Ok(writeln!(std::io::stdout(), "\n[[caster.user]]\nname = {name}\npassword-hash = \"{hash}\"")?)
}
