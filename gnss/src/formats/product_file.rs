//! From a file of any kind to the products.

use std::path::{Path, PathBuf};

use super::{Parsed, antex, bias_sinex, blq, dcb, erp, rinex_nav, sinex, sp3};
use crate::file::{FileError, FileKind, TextFile};
use crate::products::{Antenna, Products};

/// Puts a file's content among the products, and gives the faults that only that shows.
type Addition = Box<dyn FnOnce(&mut Products) -> Result<Vec<String>, String> + Send>;

/// A product file that has been read. Many can be read at once, and then added in order.
pub struct ProductFile {
    path: PathBuf,
    parsed: Parsed<Addition>,
}

fn adding<T: Send + 'static>(parsed: Parsed<T>, add: fn(&mut Products, T)) -> Parsed<Addition> {
    parsed.map(|content| -> Addition {
        Box::new(move |products| {
            add(products, content);
            Ok(Vec::new())
        })
    })
}

/// Of joined files, one that cannot be used does not stop the others.
fn adding_orbits(parts: Vec<sp3::Part>) -> Addition {
    Box::new(move |products| {
        let mut refused = Vec::new();
        for (sp3, antex) in &parts {
            match products.orbits.insert(sp3) {
                Ok(_) => (sp3.epochs.iter().flat_map(|(_, records)| records))
                    .for_each(|record| products.antennas.note_orbits(record.sat.system, *antex)),
                Err(cause) => refused.push(cause),
            }
        }
        let none_used = refused.len() == parts.len();
        refused.pop_if(|_| none_used).map_or(Ok(refused), Err)
    })
}

fn noting_file(mut antennas: Vec<Antenna>, path: &Path) -> Vec<Antenna> {
    let is_compressed = path.extension().is_some_and(|ending| ending == "gz" || ending == "Z");
    let name = if is_compressed { path.file_stem() } else { path.file_name() };
    let name = name.map(|name| name.to_string_lossy().into());
    antennas.iter_mut().for_each(|antenna| antenna.file_name.clone_from(&name));
    antennas
}

impl ProductFile {
    /// Reads a file of this kind.
    pub fn read(kind: FileKind, path: &Path) -> Result<Self, FileError> {
        let file = &mut TextFile::open(path)?;
        let parsed = match kind {
            FileKind::Navigation => adding(rinex_nav::read(file)?, |to, read| {
                to.ephemerides.add_logged(read.ephemerides);
            }),
            FileKind::Sp3 => sp3::read_parts(file)?.map(adding_orbits),
            FileKind::Antex => {
                let read = antex::read(file)?.map(|antennas| noting_file(antennas, path));
                adding(read, |to, read| to.antennas.extend(read))
            }
            FileKind::Sinex => {
                adding(sinex::read_sites(file)?, |to, read| to.coordinates.add_sites(read))
            }
            FileKind::Dcb => adding(dcb::read(file)?, |to, read| to.code_biases.extend(read)),
            FileKind::BiasSinex => {
                adding(bias_sinex::read(file)?, |to, read| to.code_biases.extend(read))
            }
            FileKind::Blq => adding(blq::read(file)?, |to, read| to.loading.extend(read)),
            FileKind::Erp => adding(erp::read(file)?, |to, read| to.earth_rotation.extend(read)),
            FileKind::Clock => {
                let unused = FileError::new(path, "not used: the network estimates the clocks");
                adding(Parsed { content: (), problems: vec![unused] }, |_, ()| ())
            }
            _ => return Err(FileError::new(path, "this is not a product file")),
        };
        Ok(Self { path: path.into(), parsed })
    }

    /// Adds its content, and gives the faults that reading survived.
    pub fn add_to(self, products: &mut Products) -> Result<Vec<FileError>, FileError> {
        let Parsed { content: add, mut problems } = self.parsed;
        let fault = |cause| FileError::new(&self.path, cause);
        problems.extend(add(products).map_err(fault)?.into_iter().map(fault));
        Ok(problems)
    }
}

impl Products {
    /// Adds a file's content, and gives the faults that reading survived.
    pub fn load(&mut self, kind: FileKind, path: &Path) -> Result<Vec<FileError>, FileError> {
        ProductFile::read(kind, path)?.add_to(self)
    }
}
