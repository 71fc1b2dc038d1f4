//! `gratdiff status`.

use std::io::Write;
use std::time::Duration;

use anyhow::{Context, ensure};
use ureq::Agent;

use super::report::VERSION;
use super::{Overview, terminal};
use crate::config::listen_address;

const PATIENCE: Duration = Duration::from_secs(10);
const MAX_REPORT_BYTES: u64 = 64 << 20;
const EXAMPLES: &str = "The same is a page for browsers, at the same address.

Examples:
  gratdiff status
  gratdiff status 127.0.0.1:9192 --json
  gratdiff status --check";

/// Show the state, troubles, stations and satellites of a running process
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The process's --http address, as PORT, HOST:PORT or a URL
    #[arg(long, default_value = "127.0.0.1:9190", value_name = "ADDR")]
    http: String,
    /// The same as --http
    #[arg(value_name = "ADDR", conflicts_with = "http")]
    address: Option<String>,
    /// Print JSON, as /status.json gives it
    #[arg(long)]
    json: bool,
    /// Fail unless the process is ready
    #[arg(long)]
    check: bool,
    /// Fail unless the process is ready and has no trouble
    #[arg(long)]
    strict: bool,
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let site = site(args.address.as_ref().unwrap_or(&args.http));
    // A proxy in front of the process may want a login, which is not to be printed.
    let shown = site.rsplit('@').next().unwrap_or_default();
    let text = fetch(&format!("{site}/status.json")).with_context(|| {
        format!("no status from {shown}; is gratdiff running, with this --http address?")
    })?;
    let overview =
        parse(&text).with_context(|| format!("{shown} gave no status that can be read"))?;
    let output = if args.json { text } else { terminal::render(&overview) };
    std::io::stdout().write_all(output.as_bytes())?;
    let Overview { report, troubles, .. } = overview;
    let must_be_ready = args.check || args.strict;
    ensure!(report.ready || !must_be_ready, "not ready: {}", report.problems.join("; "));
    let mut causes: Vec<_> = troubles.into_iter().map(|trouble| trouble.cause).collect();
    causes.dedup();
    ensure!(causes.is_empty() || !args.strict, "degraded: {}", causes.join(", "));
    Ok(())
}

fn site(address: &str) -> String {
    let address = address.trim().trim_end_matches("status.json").trim_end_matches('/');
    match listen_address(address) {
        _ if address.contains("://") => address.into(),
        Ok(socket) => format!("http://{socket}"),
        Err(_) => format!("http://{address}"),
    }
}

fn fetch(url: &str) -> Result<String, ureq::Error> {
    let config = Agent::config_builder()
        .tls_config(gratdiff_service::tls::for_https())
        .proxy(None)
        .max_redirects(0)
        .timeout_global(Some(PATIENCE))
        .build();
    let reply = Agent::from(config).get(url).call()?;
    reply.into_body().with_config().limit(MAX_REPORT_BYTES).read_to_string()
}

fn parse(text: &str) -> anyhow::Result<Overview> {
    let json: serde_json::Value = serde_json::from_str(text).context("it is not JSON")?;
    let version = &json["version"];
    ensure!(*version == VERSION, "its version is {version}, and this release reads {VERSION}");
    Ok(serde_json::from_value(json)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_may_be_written_in_any_usual_way() {
        for address in
            ["9190", "localhost:9190", "127.0.0.1:9190/", "http://127.0.0.1:9190/status.json"]
        {
            assert_eq!(site(address), "http://127.0.0.1:9190");
        }
        assert_eq!(site("https://ops.example/gnss/"), "https://ops.example/gnss");
    }

    #[test]
    fn what_is_no_report_is_explained() {
        let cause = |text| parse(text).unwrap_err().to_string();
        assert_eq!(cause("<html>"), "it is not JSON");
        assert!(cause(r#"{"version": 2}"#).contains("its version is 2"));
    }
}
