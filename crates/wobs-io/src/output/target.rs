//! What a path for output leads to.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub(super) enum Target {
    /// A device, a pipe, or a file that someone holds open for us.
    Open(File),
    /// An ordinary file, which need not exist yet. The path is not a link.
    File(PathBuf),
}

impl Target {
    pub(super) fn of(path: &Path) -> io::Result<Target> {
        let mut path = path.to_owned();
        // One link at a time: a descriptor's link leads on to a file that is not ours to replace.
        for _ in 0..MAX_LINKS {
            #[cfg(unix)]
            if let Some(file) = descriptor::open(&path)? {
                return Ok(Target::Open(file));
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => {
                    path = folder_of(&path).join(fs::read_link(&path)?)
                }
                Ok(found) if !found.is_file() => {
                    return File::options().write(true).open(&path).map(Target::Open);
                }
                Err(error) if error.kind() != io::ErrorKind::NotFound && cfg!(unix) => {
                    return Err(error);
                }
                _ => return Ok(Target::File(path)),
            }
        }
        Err(io::Error::other("its links lead round in a loop"))
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(unix)]
mod descriptor {
    use std::fs::{self, File};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    /// The open file that the path stands for: by its descriptor's number, or because it is where
    /// standard output or standard error already goes.
    pub(super) fn open(path: &Path) -> io::Result<Option<File>> {
        let folder = fs::canonicalize(super::folder_of(path)).unwrap_or_default();
        let is_descriptor =
            folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd");
        let Ok(entry) = fs::symlink_metadata(path) else { return Ok(None) };
        if !is_descriptor && !entry.is_file() {
            return Ok(None);
        }
        // The entry's mode is that in which the descriptor was opened.
        if is_descriptor && entry.permissions().readonly() {
            return Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                "it is open only for reading",
            ));
        }
        // A copy shares the position and the mode, so what the shell writes next follows the result.
        let found = fs::metadata(path)?;
        let copies =
            [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
        let is_it = |file: &File| {
            file.metadata().is_ok_and(|own| (own.dev(), own.ino()) == (found.dev(), found.ino()))
        };
        match copies.into_iter().flatten().map(File::from).find(is_it) {
            None if is_descriptor => File::options().append(true).open(path).map(Some),
            standard => Ok(standard),
        }
    }
}
