use std::path::{Path, PathBuf};
use std::process::Command;

use gratdiff_ntrip::{CasterSettings, Client, Remote, TlsIdentity, TlsRoots};
use gratdiff_testkit::stdout_of;

use crate::rig::{Rig, remote, soon, until_lost};

/// A self-signed certificate for the loopback address, and its key.
pub fn certificate(folder: &Path, name: &str) -> (PathBuf, PathBuf) {
    let [certificate, key] = ["crt", "key"].map(|ending| folder.join(name).with_extension(ending));
    let options = "req -x509 -newkey ed25519 -nodes -subj /CN=caster \
                   -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    let mut openssl = Command::new("openssl");
    stdout_of(
        openssl
            .args(options.split_whitespace())
            .arg("-out")
            .arg(&certificate)
            .arg("-keyout")
            .arg(&key),
    );
    (certificate, key)
}

#[tokio::test]
async fn only_a_trusted_certificate_gives_a_stream() {
    let folder = tempfile::tempdir().unwrap();
    let [(ours, key), (other, other_key)] = ["a", "b"].map(|name| certificate(folder.path(), name));
    assert!(TlsIdentity::from_files(&ours, &other_key).is_err());
    assert!(TlsRoots::from_file(&key).unwrap_err().to_string().contains("holds no certificate"));
    let tls = Some(TlsIdentity::from_files(&ours, &key).unwrap());
    let rig = Rig::start(CasterSettings { tls, ..CasterSettings::default() });
    let trusting = |roots| Remote { roots, ..remote(&format!("ntrips://{}/DATA", rig.address)) };
    for roots in [TlsRoots::default(), TlsRoots::from_file(&other).unwrap()] {
        let (_, error) = until_lost(&mut Client::start(trusting(roots))).await;
        assert!(error.to_string().contains("certificate"), "{error}");
    }
    let mut client = Client::start(trusting(TlsRoots::from_file(&ours).unwrap()));
    soon(rig.stream.wait_for_clients(1)).await;
    rig.stream.send("sealed");
    rig.stop.cancel();
    assert_eq!(until_lost(&mut client).await.0, b"sealed");
}
