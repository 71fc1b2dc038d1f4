//! Streams one member of a zip archive.
//!
//! The `zip` crate reads the directory. Its own member reader borrows the archive, so it cannot be
//! handed on, and it needs the directory, which is the first thing that a cut file loses.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use zip::ZipArchive;

pub(super) const MAGIC: &[u8] = b"PK\x03\x04";

/// The paths by which a zip archive's files are opened, if it holds several; otherwise none.
pub fn zip_members(path: &Path) -> Vec<PathBuf> {
    let listed = || {
        let mut input = BufReader::new(path.is_file().then(|| File::open(path))?.ok()?);
        input.fill_buf().ok()?.starts_with(MAGIC).then_some(())?;
        let archive = ZipArchive::new(input).ok()?;
        Some(files(&archive).iter().map(|(_, name)| path.join(name)).collect::<Vec<_>>())
    };
    listed().filter(|members| members.len() > 1).unwrap_or_default()
}

/// The file on disk that a path names, and the rest of the path, if any.
pub(super) fn split(path: &Path) -> (&Path, Option<&Path>) {
    match path.ancestors().skip(1).find(|ancestor| ancestor.is_file()) {
        Some(archive) => (archive, path.strip_prefix(archive).ok()),
        None => (path, None),
    }
}

/// Index and name of each member, without folders and the resource forks that macOS adds.
fn files<R: Read + Seek>(archive: &ZipArchive<R>) -> Vec<(usize, PathBuf)> {
    std::iter::zip(archive.file_names(), archive.file_names_raw())
        .map(|(name, raw)| name.unwrap_or_else(|_| String::from_utf8_lossy(raw)))
        .enumerate()
        .filter(|(_, name)| !name.ends_with('/') && !name.starts_with("__MACOSX/"))
        // Relative, so that joining it to the archive's path never leads to another file.
        .map(|(index, name)| (index, PathBuf::from(name.trim_start_matches('/'))))
        .collect()
}

/// Where a member is, as the directory says.
struct Place {
    header_start: u64,
    stored_bytes: u64,
    checksum: u32,
}

fn locate<R: Read + Seek>(mut archive: ZipArchive<R>, name: Option<&Path>) -> io::Result<Place> {
    let files = files(&archive);
    let index = match (name, &files[..]) {
        (None, [(index, _)]) => Some(*index),
        (None, [(_, first), ..]) => {
            return Err(io::Error::other(format!(
                "the archive holds {} files; name one by adding /{} to its path",
                files.len(),
                first.display()
            )));
        }
        _ => files.iter().find(|file| Some(&*file.1) == name).map(|file| file.0),
    };
    let index = index.ok_or_else(|| io::Error::other("the archive holds no such file"))?;
    let member = archive.by_index_raw(index)?;
    Ok(Place {
        header_start: member.header_start(),
        stored_bytes: member.compressed_size(),
        checksum: member.crc32(),
    })
}

/// Opens the named member, or the only one. Of an archive without a directory, opens the first.
pub(super) fn open(
    mut input: impl BufRead + Seek + Send + 'static,
    name: Option<&Path>,
) -> io::Result<Box<dyn Read + Send>> {
    let place = ZipArchive::new(&mut input).ok().map(|found| locate(found, name)).transpose()?;
    input.seek(SeekFrom::Start(place.as_ref().map_or(0, |place| place.header_start)))?;
    // PKWARE APPNOTE 4.3.7: the local file header.
    let mut header = [0; 30];
    input.read_exact(&mut header).map_err(|_| io::Error::other("the archive is cut short"))?;
    let word = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
    if word(6) & 1 == 1 {
        return Err(io::Error::other("the archive is encrypted; unpack it first"));
    }
    input.seek(SeekFrom::Current(i64::from(word(26)) + i64::from(word(28))))?;
    let local_bytes = u64::from(word(18)) | u64::from(word(20)) << 16;
    let stored_bytes = place.as_ref().map_or(local_bytes, |place| place.stored_bytes);
    let content: Box<dyn Read + Send> = match word(8) {
        0 => Box::new(input.take(stored_bytes)),
        8 => Box::new(DeflateDecoder::new(input)),
        12 => Box::new(bzip2::bufread::BzDecoder::new(input)),
        method => {
            let cause = format!("zip method {method} is not read; unpack the file first");
            return Err(io::Error::other(cause));
        }
    };
    Ok(Box::new(Verified {
        content: CrcReader::new(content),
        checksum: place.map(|place| place.checksum),
    }))
}

struct Verified {
    content: CrcReader<Box<dyn Read + Send>>,
    /// `None` where the directory is lost.
    checksum: Option<u32>,
}

impl Read for Verified {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.content.read(out)?;
        match self.checksum {
            _ if count > 0 || out.is_empty() => Ok(count),
            None => Err(ErrorKind::UnexpectedEof.into()),
            Some(checksum) if checksum == self.content.crc().sum() => Ok(0),
            Some(_) => Err(io::Error::new(ErrorKind::InvalidData, "its checksum is wrong")),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Write};

    use super::*;
    use crate::file::archive::tests::gzip;
    use crate::file::{expand_bytes, open_bytes};

    fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
        let mut out = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in members {
            out.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
            out.write_all(content).unwrap();
        }
        out.finish().unwrap().into_inner()
    }

    #[test]
    fn each_of_several_members_has_a_path() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("day.zip");
        let members: [(_, &[u8]); 3] =
            [("a/one", b"1"), ("__MACOSX/._one", b"?"), ("/two.gz", &gzip(b"2"))];
        std::fs::write(&path, zip(&members)).unwrap();
        let read = |path: &PathBuf| io::read_to_string(open_bytes(path).unwrap()).unwrap();
        assert_eq!(zip_members(&path).iter().map(read).collect::<Vec<_>>(), ["1", "2"]);
        assert!(open_bytes(&path).err().unwrap().cause.contains("holds 2 files"));
    }

    #[test]
    fn a_cut_archive_gives_what_it_holds() {
        let text: String = (0..20_000).map(|line| format!("{line}\n")).collect();
        let whole = zip(&[("text", text.as_bytes())]);
        let mut input = expand_bytes(Path::new("x"), whole[..whole.len() / 2].to_vec()).unwrap();
        let mut content = Vec::new();
        assert!(input.read_to_end(&mut content).unwrap_err().to_string().contains("cut short"));
        assert!(content.len() > text.len() / 3 && text.as_bytes().starts_with(&content));
    }
}
