//! Files that are written whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use crate::failure::{Failure, Kind};
use crate::input::is_standard;
use crate::text::printable;

/// Prints a report. A reader that has gone away, as `head` does, is no failure.
pub fn print(mut stream: impl Write, report: impl Display) -> Result<(), Failure> {
    match write!(stream, "{report}").and_then(|()| stream.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Kind::Other.because(format!("cannot write the report: {error}")))
        }
        _ => Ok(()),
    }
}

/// Finds out before a long solve that its result could not be written.
pub fn check_writable(path: &Path) -> Result<(), Failure> {
    let outcome = if is_standard(path) || is_stream(path) {
        Ok(())
    } else if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
        Err(io::Error::other("it names a folder"))
    } else {
        temporary_beside(&resolved(path)).map(drop)
    };
    outcome.map_err(|error| unwritable(Kind::BadInput, path, error))
}

/// Writes a file, with gzip if its name ends in `.gz`.
pub fn write(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let encoded = |out: &mut dyn Write| match path.extension() {
        Some(extension) if extension == "gz" => {
            let mut zipped = GzEncoder::new(out, flate2::Compression::fast());
            contents(&mut zipped).and_then(|()| zipped.try_finish())
        }
        _ => contents(out).and_then(|()| out.flush()),
    };
    let outcome = if is_standard(path) {
        encoded(&mut io::stdout().lock())
    } else if is_stream(path) {
        File::options().write(true).open(path).and_then(|mut stream| encoded(&mut stream))
    } else {
        replace(&resolved(path), encoded)
    };
    outcome.map_err(|error| unwritable(Kind::Other, path, error))
}

/// The file that a path leads to, through any links, whether or not it exists yet.
pub fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

/// A device or a pipe, which must not be replaced by a file.
pub fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|about| !about.is_file() && !about.is_dir())
}

fn replace(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut temporary = temporary_beside(path)?;
    contents(temporary.as_file_mut())?;
    temporary.as_file().sync_all()?;
    Ok(temporary.persist(path).map(drop)?)
}

/// A new file with the permissions that writing to `path` itself would leave.
fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let create = |name: &Path| File::create_new(name);
    let temporary = tempfile::Builder::new().prefix(".harrow").make_in(folder_of(path), create)?;
    match File::options().write(true).open(path) {
        Ok(old) => temporary.as_file().set_permissions(old.metadata()?.permissions())?,
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => return Err(error),
    }
    Ok(temporary)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unwritable(kind: Kind, path: &Path, error: io::Error) -> Failure {
    kind.because(format!("cannot write {}: {error}", printable(path)))
}
