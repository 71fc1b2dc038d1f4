//! The command line: one subcommand per module.

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::logging::LogOptions;

/// Real-time GNSS corrections from a network of reference stations, with no central processor
#[derive(Debug, Parser)]
#[command(name = "gratdiff", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten, next_help_heading = "Logging")]
    log: LogOptions,
}

#[derive(Debug, Subcommand)]
enum Command {
    Demo(crate::demo::Args),
    Replay(Box<crate::replay::Command>),
    Survey(crate::survey::Args),
    Rover(crate::rover::Args),
    Compare(crate::compare::Args),
    Simulate(crate::simulate::Args),
    Schedule(crate::schedule::Args),
    Reproduce(crate::reproduce::Args),
    Fetch(crate::fetch::Args),
    Inspect(crate::inspect::Args),
    Serve(crate::serve::Args),
    Init(crate::config::init::Args),
    Validate(crate::config::validate::Args),
    Passwd(crate::config::passwd::Args),
    NatsUsers(crate::config::nats_users::Args),
    #[command(flatten)]
    Live(crate::live::command::Command),
    Bench(crate::bench::Args),
    Status(crate::status::command::Args),
    /// Print the completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the man pages, for a package
    #[command(hide = true)]
    ManPages {
        /// The folder for them
        dir: std::path::PathBuf,
    },
}

fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Demo(args) => crate::demo::run(&args),
        Command::Rover(args) => crate::rover::run(args),
        Command::Compare(args) => crate::compare::run(args),
        Command::Simulate(args) => crate::simulate::run(args),
        Command::Schedule(args) => crate::schedule::run(args),
        Command::Reproduce(args) => crate::reproduce::run(&args),
        Command::Replay(given) => {
            crate::replay::run_with(&given.args, &given.headers, &given.bases, &given.grid)
        }
        Command::Survey(args) => crate::survey::run(&args),
        Command::Fetch(args) => crate::fetch::run(&args),
        Command::Inspect(args) => crate::inspect::run(&args),
        Command::Serve(args) => crate::serve::run(args),
        Command::Init(args) => crate::config::init::run(&args),
        Command::Validate(args) => crate::config::validate::run(&args),
        Command::Passwd(args) => crate::config::passwd::run(&args),
        Command::Live(command) => crate::live::command::run(command),
        Command::Bench(args) => crate::bench::run(&args),
        Command::NatsUsers(args) => crate::config::nats_users::run(&args),
        Command::Status(args) => crate::status::command::run(&args),
        Command::ManPages { dir } => {
            std::fs::create_dir_all(&dir)?;
            Ok(clap_mangen::generate_to(Cli::command(), dir)?)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "gratdiff", &mut script);
            Ok(std::io::Write::write_all(&mut std::io::stdout(), &script)?)
        }
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    cli.log.install();
    let Err(error) = run(cli.command) else { return ExitCode::SUCCESS };
    // A reader such as `head` that has seen enough is no failure.
    if error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|cause| cause.kind() == std::io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}
