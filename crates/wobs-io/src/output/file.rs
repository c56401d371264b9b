//! Writes a result to a path without destroying anything that is there.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::replace::replace;
use super::target::Target;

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

/// Lets `write` fill a temporary file, which then takes the place of the file at `path` or at the end
/// of its links. A device, a pipe or an open descriptor is written directly, and is never truncated.
///
/// # Errors
/// If `path` is one of `inputs` under any name (`-` stands for standard input) or a file in one that is
/// a folder, if it is read-only, or if writing fails. A file that was at `path` is then as it was.
pub fn write_file(
    path: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), WriteError> {
    if path.is_file() && inputs.iter().any(|input| holds(input, path)) {
        return Err(WriteError::WouldReplaceInput(path.to_owned()));
    }
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.flush()
    };
    let outcome = Target::of(path).and_then(|target| match target {
        Target::Open(file) => fill(&file),
        Target::File(path) => replace(&path, fill),
    });
    outcome.map_err(|source| WriteError::Io { path: path.to_owned(), source })
}

fn holds(input: &Path, output: &Path) -> bool {
    let input = match input.to_str() {
        Some("-") => Handle::stdin(),
        _ if input.is_dir() => {
            let paths = fs::canonicalize(input).ok().zip(fs::canonicalize(output).ok());
            return paths.is_some_and(|(folder, file)| file.starts_with(folder));
        }
        // Opening a named pipe again would wait for a writer.
        _ if !input.is_file() => return false,
        _ => Handle::from_path(input),
    };
    input.is_ok_and(|input| Handle::from_path(output).is_ok_and(|output| input == output))
}
