//! Times our reader and the `rinex` crate's on the observation files given.

use std::error::Error;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::Instant;

use gratdiff_gnss::file::open_bytes;
use gratdiff_gnss::rinex_obs::ObservationReader;

type Epochs = Result<usize, Box<dyn Error>>;

fn own(path: &Path) -> Epochs {
    let mut reader = ObservationReader::open(path)?;
    Ok(std::iter::from_fn(|| reader.next_epoch()).count())
}

fn library(path: &Path) -> Epochs {
    Ok(rinex::Rinex::parse(&mut BufReader::new(open_bytes(path)?))?.epoch_iter().count())
}

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    for (name, read) in [("gratdiff", own as fn(&Path) -> Epochs), ("rinex crate", library)] {
        let start = Instant::now();
        let epochs = paths.iter().map(|path| read(path)).sum::<Epochs>()?;
        println!("{name}: {epochs} epochs in {:.2} s", start.elapsed().as_secs_f64());
    }
    Ok(())
}
