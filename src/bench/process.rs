//! Runs and measures other processes.

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};

const POLL: Duration = Duration::from_millis(10);

/// A process that ends when this is dropped.
pub struct Running(pub Child);

impl Running {
    /// Starts a command, and discards its output.
    pub fn start(command: &mut Command) -> anyhow::Result<Self> {
        let program = command.get_program().to_string_lossy().into_owned();
        let child =
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        Ok(Self(child.with_context(|| format!("cannot start {program}"))?))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // It fails only where the process has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The most memory that a process has held so far, as Linux reports it.
pub fn peak_megabytes(id: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// Runs a command to its end, and gives its wall time and its peak memory in megabytes.
pub fn timed(command: &mut Command) -> anyhow::Result<(Duration, f64)> {
    let start = Instant::now();
    let mut running = Running::start(command)?;
    let mut megabytes = f64::NAN;
    loop {
        megabytes = peak_megabytes(running.0.id()).unwrap_or(megabytes);
        if let Some(status) = running.0.try_wait()? {
            ensure!(status.success(), "{command:?} failed; run it to see why");
            return Ok((start.elapsed(), megabytes));
        }
        std::thread::sleep(POLL);
    }
}
