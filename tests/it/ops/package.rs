//! The Debian package, made from the test build. `deploy/check-packages` tries the release.

use std::fs;
use std::path::Path;
use std::process::Command;

use clap::CommandFactory;
use gratdiff::cli::Cli;
use gratdiff_testkit::stdout_of;

use super::shipped;

#[test]
fn the_package_holds_a_working_binary_its_manual_and_sound_units() {
    let folder = tempfile::tempdir().unwrap();
    let (at, root) = (folder.path(), folder.path().join("root"));
    let mut make = Command::new(shipped("deploy/make-deb"));
    make.arg(env!("CARGO_BIN_EXE_gratdiff")).arg(at).env("DPKG_DEB_COMPRESSOR_TYPE", "none");
    let package = stdout_of(&mut make);
    let dpkg = |action| stdout_of(Command::new("dpkg-deb").args([action, package.trim()]));
    assert!(dpkg("--field").contains("Depends: libc6"));
    stdout_of(Command::new("dpkg-deb").args(["--extract", package.trim()]).arg(&root));

    for words in [
        "demo --stations 8 --hours 0.25",
        "simulate --stations 4 --region 50,10,800 --hours 0.25 --out day",
        "replay day --out replayed",
    ] {
        let mut installed = Command::new(root.join("usr/bin/gratdiff"));
        stdout_of(installed.args(words.split(' ')).current_dir(at).env_clear());
    }
    for products in ["out", "replayed"] {
        assert!(at.join(products).join("corrections.rtcm3").metadata().unwrap().len() > 1000);
    }

    let share = root.join("usr/share");
    for command in Cli::command().get_subcommands().filter(|command| !command.is_hide_set()) {
        let name = command.get_name();
        assert!(share.join(format!("man/man1/gratdiff-{name}.1.gz")).is_file(), "{name}");
    }
    for script in [
        "bash-completion/completions/gratdiff",
        "zsh/vendor-completions/_gratdiff",
        "fish/vendor_completions.d/gratdiff.fish",
    ] {
        assert!(fs::read_to_string(share.join(script)).unwrap().contains("replay"), "{script}");
    }
    assert!(share.join("gratdiff/dashboards/grafana/service.json").is_file());
    check_unit(&root, "gratdiff.service", "gratdiff.service");
    check_unit(&root, "gratdiff@.service", "gratdiff@agent.service");
}

fn check_unit(root: &Path, file: &str, instance: &str) {
    let text = fs::read_to_string(root.join("lib/systemd/system").join(file)).unwrap();
    let unit = root.join(instance);
    fs::write(&unit, text.replace("=/usr/bin/", &format!("={}/usr/bin/", root.display()))).unwrap();
    let analyze = |options: [&str; 3]| {
        Command::new("systemd-analyze").args(options).arg(&unit).output().unwrap()
    };
    let verified = analyze(["verify", "--man=no", "--recursive-errors=no"]);
    assert!(verified.status.success() && verified.stderr.is_empty(), "{verified:?}");
    // An exposure of 1.5 on its scale of 10.
    let judged = analyze(["security", "--offline=true", "--threshold=15"]);
    assert!(judged.status.success(), "{}", String::from_utf8_lossy(&judged.stdout));
}
