//! `gratdiff nats-users`.

use std::fs::{DirBuilder, OpenOptions};
use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use gratdiff_gnss::StationName;
use gratdiff_wire::atmosphere::{self, SITE_TOPIC};
use gratdiff_wire::codec::Kind;
use gratdiff_wire::lean;
use gratdiff_wire::subject::{Sender, Subjects, escape, round_topic};
use gratdiff_wire::{card, report};
use tracing::info;

use super::{Config, ConfigPath, NAME_PLACEHOLDER, Secret};

const PASSWORD_BYTES: usize = 16;
const EXAMPLES: &str = "Examples:
  gratdiff nats-users --out users.conf
  gratdiff nats-users gratdiff.toml --broadcaster main --broadcaster spare --leaf ONSA00SWE";

/// Write the users of a NATS server, each of whom can speak only as itself
///
/// Every station and broadcaster gets a user. A password file that [nats] names is kept if it exists,
/// and otherwise made. The output holds the passwords: give it to the NATS servers alone.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    file: ConfigPath,
    /// A broadcaster's name; repeat it for more
    #[arg(long = "broadcaster", default_value = "main", value_name = "NAME")]
    broadcasters: Vec<StationName>,
    /// A station that may connect as a leaf node; repeat it for more
    #[arg(long = "leaf", value_name = "NAME")]
    leaves: Vec<StationName>,
    /// The file for the server's configuration to include
    #[arg(short, long, default_value = "users.conf", value_name = "FILE")]
    out: PathBuf,
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let config = Config::load(args.file.path())?;
    let (user, password) = personal_login(&config).with_context(|| {
        format!(
            "{}: under [nats], set user = \"{{name}}\" and password = {{ file = \"secrets/{{name}}\" }}",
            args.file.path().display()
        )
    })?;
    let (roster, subjects) = (config.roster()?, Subjects::new(&config.network.name));
    let senders = senders(roster.stations(), args)?;
    let mut text =
        String::from("# Written by `gratdiff nats-users`.\nauthorization {\n  users: [\n");
    for sender in &senders {
        let token = escape(sender.name().as_str());
        let user = quoted(&user.replace(NAME_PLACEHOLDER, &token));
        let password = quoted(&kept_or_new(&password.of(&token))?);
        let (mut ways, mut says) = (vec!["STANDARD".into()], vec![subjects.of(sender, ">")]);
        if args.leaves.contains(sender.name()) {
            ways.push("LEAFNODE".into());
            says.extend(spelt_out(&subjects, sender, roster.stations()));
            let blocks = roster.blocks_of(sender.name()).into_iter();
            says.extend(blocks.map(|block| subjects.of(sender, &block.topic())));
        }
        let [ways, says, hears] = [ways, says, hears(&subjects, sender)]
            .map(|list| Vec::from_iter(list.iter().map(|text| quoted(text))).join(", "));
        text += &format!(
            "    {{
      user: {user}, password: {password}
      allowed_connection_types: [{ways}]
      permissions: {{
        publish: [{says}]
        subscribe: [{hears}]
      }}
    }}\n"
        );
    }
    let out = args.out.display();
    write_private(&args.out, &(text + "  ]\n}\n"))
        .with_context(|| format!("cannot write {out}"))?;
    Ok(writeln!(std::io::stdout(), "Wrote {out} with {} users.", senders.len())?)
}

/// The patterns of the user and the password, if they give everyone their own.
fn personal_login(config: &Config) -> Option<(&str, &Secret)> {
    let user = config.nats.user.as_deref().filter(|user| user.contains(NAME_PLACEHOLDER))?;
    Some((user, config.nats.password.as_ref().filter(|place| place.of("a") != place.of("b"))?))
}

fn senders(stations: &[StationName], args: &Args) -> anyhow::Result<Vec<Sender>> {
    if let Some(name) = args.leaves.iter().find(|name| !stations.contains(name)) {
        bail!("{} has no station {name}", args.file.path().display());
    }
    let mut senders: Vec<_> = stations.iter().cloned().map(Sender::Station).collect();
    for name in &args.broadcasters {
        let is_new = senders.iter().all(|sender| sender.name() != name);
        ensure!(is_new, "broadcaster {name} needs a name of its own");
        senders.push(Sender::Broadcaster(name.clone()));
    }
    Ok(senders)
}

/// What the sender's services subscribe to, through their [`Port`](gratdiff_wire::port::Port).
fn hears(subjects: &Subjects, sender: &Sender) -> Vec<String> {
    let mut filters = vec![
        subjects.of_anyone(Kind::Ephemerides.label()),
        subjects.of_anyone(card::TOPIC),
        subjects.of_any_station(atmosphere::TOPIC),
    ];
    match sender {
        Sender::Station(name) => filters.extend([
            subjects.of(sender, Kind::Model.label()),
            subjects.of_any_station(&round_topic(name)),
            subjects.of_any_station(SITE_TOPIC),
            subjects.of_any_station(&format!("{}.*.*", lean::TOPIC)),
        ]),
        Sender::Broadcaster(_) => filters.extend(
            [Kind::Solution.label(), report::TOPIC].map(|topic| subjects.of_any_station(topic)),
        ),
    }
    filters
}

/// Every subject that a station sends to others. A hub (nats-server 2.9) tells a leaf of a wildcard
/// subscription only if that covers a whole entry of the leaf's permission, and none covers `NAME.>`.
fn spelt_out(subjects: &Subjects, station: &Sender, peers: &[StationName]) -> Vec<String> {
    let to_all = [Kind::Solution.label(), Kind::Ephemerides.label(), atmosphere::TOPIC, SITE_TOPIC];
    let to_all = to_all.into_iter().chain([card::TOPIC, report::TOPIC]);
    let topics = to_all.map(str::to_owned).chain(peers.iter().map(round_topic));
    topics.map(|topic| subjects.of(station, &topic)).collect()
}

fn kept_or_new(place: &Secret) -> anyhow::Result<String> {
    if let Secret::File(path) = place
        && !path.exists()
    {
        let mut bytes = [0; PASSWORD_BYTES];
        let random = gratdiff_service::tls::provider().secure_random;
        random.fill(&mut bytes).map_err(|_| anyhow!("the system gives no random numbers"))?;
        let (file, password) = (path.display(), bytes.map(|byte| format!("{byte:02x}")).concat());
        write_private(path, &(password + "\n")).with_context(|| format!("cannot write {file}"))?;
        info!(%file, "made a password");
    }
    match (place.reveal()?, place) {
        (password, _) if !password.is_empty() => Ok(password),
        (_, Secret::File(path)) => {
            bail!("{} is empty; delete it to get a password", path.display())
        }
        (_, Secret::Env(name)) => bail!("the environment variable {name} is empty"),
    }
}

/// Replaces a file whole or not at all, for its owner and group alone.
fn write_private(path: &Path, text: &str) -> std::io::Result<()> {
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return std::fs::write(path, text);
    }
    DirBuilder::new().recursive(true).mode(0o750).create(path.parent().unwrap_or(path))?;
    let partial = path.with_added_extension(format!("{}.partial", std::process::id()));
    let mut file = OpenOptions::new().write(true).create_new(true).mode(0o640).open(&partial)?;
    let written = file.write_all(text.as_bytes()).and_then(|()| std::fs::rename(&partial, path));
    written.inspect_err(|_| drop(std::fs::remove_file(&partial)))
}

/// Text as a string of the server's configuration.
fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_ascii_control() => format!("\\x{:02x}", u32::from(letter)),
        _ => letter.into(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
