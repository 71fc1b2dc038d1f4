//! Takes the layers of compression off a file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::{FileError, lzw, zip_member};

/// The most that a file may hold. A day of every signal at 1 Hz is about 2 GiB.
pub const MAX_DECOMPRESSED_BYTES: u64 = 8 << 30;
/// The most that a file may grow when decompressed, beyond its first 16 MiB.
pub const MAX_EXPANSION: u64 = 200;
const FREE_BYTES: u64 = 16 << 20;
const MAX_LAYERS: usize = 4;
/// A zip archive is read from its end, so one inside another archive is held in memory.
const MAX_INNER_ZIP_BYTES: u64 = 256 << 20;
const BUFFER_BYTES: usize = 32 << 10;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// A file's content. A cut or damaged archive gives what it holds, and then an error.
pub type Bytes = Box<dyn BufRead + Send>;

/// Opens a file and decompresses it: gzip, compress, bzip2 or zip, or one inside another.
///
/// `day.zip/site0010.24o` names one member of a zip archive.
pub fn open_bytes(path: &Path) -> Result<Bytes, FileError> {
    open(path).map_err(|cause| FileError::new(path, cause))
}

/// As [`open_bytes`], for a file in memory; `path` names it in errors.
pub fn expand_bytes(path: &Path, content: Vec<u8>) -> Result<Bytes, FileError> {
    let size = content.len() as u64;
    expand(Box::new(Cursor::new(content)), size).map_err(|cause| FileError::new(path, cause))
}

fn open(path: &Path) -> io::Result<Bytes> {
    let (container, member) = zip_member::split(path);
    let metadata = container.metadata()?;
    if !metadata.is_file() {
        let what = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
        return Err(io::Error::other(format!("this is {what}, not a file")));
    }
    let mut input = BufReader::with_capacity(BUFFER_BYTES, File::open(container)?);
    if input.fill_buf()?.starts_with(zip_member::MAGIC) {
        let content = Checked::new(zip_member::open(input, member)?, size_limit(metadata.len()));
        return expand(buffered(content), metadata.len());
    }
    match member {
        Some(_) => Err(ErrorKind::NotADirectory.into()),
        None => expand(Box::new(input), metadata.len()),
    }
}

fn size_limit(stored_bytes: u64) -> u64 {
    let expanded = stored_bytes.saturating_mul(MAX_EXPANSION).saturating_add(FREE_BYTES);
    expanded.min(MAX_DECOMPRESSED_BYTES)
}

fn expand(mut input: Bytes, stored_bytes: u64) -> io::Result<Bytes> {
    for _ in 0..=MAX_LAYERS {
        let (magic, whole) = peek(input, 6);
        let layer: Box<dyn Read + Send> = match magic[..] {
            [0x1f, 0x8b, ..] => Box::new(GzipMembers(Some(GzDecoder::new(whole)))),
            [0x1f, 0x9d, ..] => Box::new(lzw::Decoder::new(whole)?),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                Box::new(bzip2::bufread::MultiBzDecoder::new(whole))
            }
            [b'P', b'K', 3, 4, ..] => {
                let mut archive = Vec::new();
                Checked::new(whole, MAX_INNER_ZIP_BYTES).read_to_end(&mut archive)?;
                zip_member::open(Cursor::new(archive), None)?
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0] => return Err(unsupported("xz")),
            [b'7', b'z', 0xbc, 0xaf, ..] => return Err(unsupported("7-Zip")),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => return Err(unsupported("Zstandard")),
            _ => return Ok(whole),
        };
        input = buffered(Checked::new(layer, size_limit(stored_bytes)));
    }
    Err(io::Error::other(format!("the file is compressed more than {MAX_LAYERS} times over")))
}

fn unsupported(format: &str) -> io::Error {
    io::Error::other(format!("{format} archives are not read; unpack the file first"))
}

pub(super) fn buffered(input: impl Read + Send + 'static) -> Bytes {
    Box::new(BufReader::with_capacity(BUFFER_BYTES, input))
}

/// The first bytes of `input`, and `input` as it was. An error comes when reading reaches it.
pub(super) fn peek(mut input: Bytes, count: u64) -> (Vec<u8>, Bytes) {
    let mut head = Vec::new();
    let rest: Bytes = match input.by_ref().take(count).read_to_end(&mut head) {
        Ok(_) => input,
        Err(cause) => Box::new(BufReader::with_capacity(1, Failed(Some(cause)))),
    };
    (head.clone(), Box::new(Cursor::new(head).chain(rest)))
}

struct Failed(Option<io::Error>);

impl Read for Failed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

/// Holds a decoder to its size limit, and words a cut the same way for every format.
struct Checked<R> {
    input: R,
    limit: u64,
    seen: u64,
}

impl<R> Checked<R> {
    fn new(input: R, limit: u64) -> Self {
        Self { input, limit, seen: 0 }
    }
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(out).map_err(|cause| match cause.kind() {
            ErrorKind::UnexpectedEof => io::Error::other("the archive is cut short"),
            ErrorKind::InvalidInput | ErrorKind::InvalidData => {
                io::Error::other(format!("the archive is damaged: {cause}"))
            }
            _ => cause,
        })?;
        self.seen += count as u64;
        if self.seen > self.limit {
            return Err(io::Error::other(format!(
                "the archive expands past {} MiB, the limit for a file of its size",
                self.limit >> 20
            )));
        }
        Ok(count)
    }
}

/// Gzip members one after another. Unlike flate2's own, it lets padding follow the last one.
struct GzipMembers(Option<GzDecoder<Bytes>>);

impl Read for GzipMembers {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            let next = member.get_mut().fill_buf()?;
            let more = next.first() == Some(&GZIP_MAGIC[0]);
            if !more && !next.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace()) {
                return Err(io::Error::new(ErrorKind::InvalidData, "stray bytes follow its end"));
            }
            self.0 = self.0.take().filter(|_| more).map(|done| GzDecoder::new(done.into_inner()));
        }
        Ok(0)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::io::Write;

    use super::*;

    pub fn gzip(content: &[u8]) -> Vec<u8> {
        let mut out = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        out.write_all(content).unwrap();
        out.finish().unwrap()
    }

    fn bzip2(content: &[u8]) -> Vec<u8> {
        let mut out = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        out.write_all(content).unwrap();
        out.finish().unwrap()
    }

    fn read(archive: Vec<u8>) -> (Vec<u8>, Option<String>) {
        let mut content = Vec::new();
        let outcome = expand_bytes(Path::new("x"), archive).unwrap().read_to_end(&mut content);
        (content, outcome.err().map(|cause| cause.to_string()))
    }

    #[test]
    fn opens_joined_padded_and_nested_archives() {
        let joined = [gzip(b"one "), gzip(b"two"), vec![0; 512]].concat();
        assert_eq!(read(bzip2(&joined)), (b"one two".to_vec(), None));
    }

    #[test]
    fn a_cut_archive_gives_what_it_holds() {
        let text: String = (0..20_000).map(|line| format!("{line}\n")).collect();
        let whole = gzip(text.as_bytes());
        let (content, error) = read(whole[..whole.len() / 2].to_vec());
        assert!(content.len() > text.len() / 3 && text.as_bytes().starts_with(&content));
        assert_eq!(error.unwrap(), "the archive is cut short");
    }

    #[test]
    fn a_wrong_checksum_is_reported() {
        let mut archive = gzip(b"some text");
        let checksum = archive.len() - 8;
        archive[checksum] ^= 1;
        assert!(read(archive).1.unwrap().contains("damaged"));
    }

    #[test]
    fn refuses_bombs() {
        let bomb = gzip(&gzip(&vec![b'\n'; 1 << 20]).repeat(1000));
        let (content, error) = read(bomb);
        assert!(content.len() < 64 << 20 && error.unwrap().contains("the limit"));
        let onion = (0..5).fold(b"x".to_vec(), |inner, _| gzip(&inner));
        assert!(expand_bytes(Path::new("x"), onion).is_err());
    }
}
