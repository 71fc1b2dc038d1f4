//! Keeps a run's inputs and its outputs apart.
//!
//! The output folder often lies inside an input folder, as in `gratdiff replay .`. Its orbits and
//! biases would then feed the next run, with what was learned from later observations.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::bail;
use gratdiff_broadcaster::compact::{GRID, STREAM};
use gratdiff_broadcaster::files::products;
use gratdiff_ingest::inputs::Inputs;

use super::outputs::{REPORT, SUMMARY};

/// A summary names its software within this many bytes.
const HEAD_BYTES: u64 = 200;

/// The real path of a file's folder, if the file has the name of an output.
fn folder_of_output(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let is_output = products().chain([SUMMARY, REPORT, STREAM, GRID]).any(|known| known == name);
    is_output.then(|| Some(path.canonicalize().ok()?.parent()?.to_owned()))?
}

fn holds_a_run(folder: &Path) -> bool {
    let mut head = Vec::new();
    let read = File::open(folder.join(SUMMARY))
        .and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
    read.is_ok() && String::from_utf8_lossy(&head).contains(r#""software": "gratdiff "#)
}

/// Drops the outputs of earlier runs that are not `named` one by one, and gives a note for each
/// folder. Fails if the run would replace an input in `out`.
pub fn set_aside(
    inputs: &mut Inputs,
    named: &[PathBuf],
    out: &Path,
) -> anyhow::Result<Vec<String>> {
    let named: BTreeSet<_> = named.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let mut folders = BTreeSet::new();
    let mut keep = |path: &Path| {
        let Some(folder) = folder_of_output(path) else { return true };
        let is_named = path.canonicalize().is_ok_and(|path| named.contains(&path));
        if is_named || !holds_a_run(&folder) {
            return true;
        }
        folders.insert(folder);
        false
    };
    inputs.product_files.retain(|(_, path)| keep(path));
    inputs.ignored.retain(|problem| keep(&problem.path));
    let real_out = out.canonicalize().ok();
    for (_, path) in &inputs.product_files {
        if real_out.is_some() && folder_of_output(path) == real_out {
            bail!(
                "{} is an input, and this run would replace it; give another --out",
                path.display()
            );
        }
    }
    let note = |folder: &PathBuf| {
        format!("{} holds the products of an earlier run, which are not read", folder.display())
    };
    Ok(folders.iter().map(note).collect())
}
