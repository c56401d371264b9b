//! Files that appear whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

/// Why a file was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The file is one that the result was made from.
    #[error("{} is an input, which is never replaced; choose another name", .0.display())]
    WouldReplaceInput(PathBuf),
    /// The system refused.
    #[error("cannot write {}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}

/// Lets `write` fill a temporary file, which then takes the place of `path`. A device or a pipe is
/// written directly.
///
/// # Errors
/// If `path` is one of `inputs` under any name (`-` stands for standard input), or if writing fails.
/// A file that was at `path` is then as it was.
pub fn write_file(
    path: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), WriteError> {
    let existing: Option<Metadata> = fs::metadata(path).ok();
    let outcome: io::Result<()> = match &existing {
        Some(metadata) if !metadata.is_file() => {
            File::options().write(true).open(path).and_then(|file| fill(&file, write))
        }
        Some(_) if inputs.iter().any(|input| is_same(input, path)) => {
            return Err(WriteError::WouldReplaceInput(path.to_owned()));
        }
        _ => replace(path, existing, write),
    };
    outcome.map_err(|source| WriteError::Io { path: path.to_owned(), source })
}

fn is_same(input: &Path, output: &Path) -> bool {
    let input: io::Result<Handle> = match input.to_str() {
        Some("-") => Handle::stdin(),
        // Opening a named pipe again would wait for a writer.
        _ if !input.is_file() => return false,
        _ => Handle::from_path(input),
    };
    input.is_ok_and(|input| Handle::from_path(output).is_ok_and(|output| input == output))
}

fn fill(
    file: &File,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    write(&mut out)?;
    out.flush()
}

fn replace(
    path: &Path,
    existing: Option<Metadata>,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<()> {
    // A link stays a link: its target is replaced.
    let path: PathBuf = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder: &Path = path.parent().unwrap_or(Path::new("."));
    // Made by hand, since a temporary file is otherwise for its owner's eyes only.
    let temporary =
        tempfile::Builder::new().prefix(".wobs-").make_in(folder, |name| File::create_new(name))?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    fill(temporary.as_file(), write)?;
    temporary.persist(&path)?;
    Ok(())
}
