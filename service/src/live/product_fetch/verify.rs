//! Archives answer with login pages under status 200, and serve files half uploaded.

use std::path::Path;

use gratdiff_gnss::file::{FileError, FileKind, TextFile, recognise};
use gratdiff_gnss::formats::sp3;
use gratdiff_gnss::products::Products;

/// Accepts only a whole file of this kind that can be used.
pub fn verify(kind: FileKind, path: &Path) -> Result<(), String> {
    let (name, end) = match kind {
        FileKind::Sp3 => ("SP3", "EOF"),
        FileKind::Antex => ("ANTEX", "END OF ANTENNA"),
        _ => ("SINEX", "%ENDSNX"),
    };
    let check = || -> Result<(), FileError> {
        let found = recognise(path)?;
        if found != kind {
            return Err(FileError::new(path, format_args!("it holds something else: {found}")));
        }
        let problems = Products::default().load(kind, path)?;
        let (mut text, mut has_end) = (TextFile::open(path)?, false);
        while text.advance()? {
            has_end = text.line().contains(end) || has_end && text.line().trim().len() < 2;
        }
        // A whole file is worth having in spite of an odd record.
        let damage = problems.into_iter().rfind(|problem| !sp3::is_remark(problem));
        damage.filter(|_| !has_end).map_or(Ok(()), Err)
    };
    check().map_err(|fault| format!("the answer is not a whole {name} file ({})", fault.cause))
}
