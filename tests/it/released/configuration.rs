//! A released configuration keeps its meaning.

use std::fs;
use std::path::Path;

use gratdiff::config::{Config, ConfigError};

use super::{recorded, text_of};
use crate::live::scratch;

fn load(folder: &Path, lines: &[&str]) -> Result<Config, ConfigError> {
    let path = folder.join("gratdiff.toml");
    fs::write(&path, lines.join("\n")).unwrap();
    Config::load(&path)
}

#[test]
fn every_released_key_is_accepted_and_has_an_effect() {
    let folder = &scratch("released-keys");
    for file in recorded().flat_map(|release| release.join("configurations").read_dir().unwrap()) {
        let text = text_of(&file.unwrap().path());
        let lines: Vec<_> = text.lines().collect();
        let whole = load(folder, &lines).unwrap_or_else(|cause| panic!("{cause}"));
        for (place, line) in lines.iter().enumerate().filter(|(_, line)| line.contains(" = ")) {
            let without = load(folder, &[&lines[..place], &lines[place + 1..]].concat());
            assert!(without.ok().as_ref() != Some(&whole), "`{line}` changes nothing");
        }
    }
}

#[test]
fn the_released_defaults_hold() {
    let folder = &scratch("released-defaults");
    for release in recorded() {
        let text = text_of(&release.join("defaults.toml"));
        let station = &text[text.find("[[station]]").unwrap()..];
        let [spelled_out, left_out] = [&[&*text][..], &["version = 1", station]];
        assert_eq!(load(folder, left_out).unwrap(), load(folder, spelled_out).unwrap());
    }
}
