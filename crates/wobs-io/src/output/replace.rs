//! Ordinary files that appear whole or not at all.
//!
//! The result is written to a file without a name, which the system removes however the process ends.
//! It gets a name only once it is complete and on the disk.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Seek};
use std::path::Path;

use tempfile::{Builder, TempPath};

use super::target::folder_of;

const PREFIX: &str = ".wobs-";

pub(super) fn replace(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let folder = folder_of(path);
    let old = open_old(path)?;
    let kept = old.as_ref().map(File::metadata).transpose()?;
    let spool = match (unnamed::create(folder), &old) {
        (Ok(spool), _) => spool,
        // A file that we may write can lie in a folder that we may not.
        (Err(_), Some(old)) => {
            let spool = tempfile::tempfile()?;
            return fill(&spool).and_then(|()| overwrite(old, &spool));
        }
        (Err(error), None) => return Err(error),
    };
    fill(&spool.file)?;
    if let Some(old) = old.as_ref().filter(|_| kept.as_ref().is_some_and(has_other_names)) {
        return overwrite(old, &spool.file);
    }
    let finish = |file: &File| {
        kept.as_ref().map_or(Ok(()), |kept| take_after(file, kept))?;
        file.sync_all()
    };
    let named = match spool.link(folder, finish)? {
        Some(named) => named,
        None => copy_to_named(&spool.file, folder, finish)?,
    };
    // Windows does not rename over a file that is open.
    drop(old);
    match named.persist(path).map_err(|failure| failure.error) {
        // A file that is mounted by itself, as into a container, cannot be renamed over.
        Err(error)
            if matches!(error.kind(), ErrorKind::ResourceBusy | ErrorKind::CrossesDevices) =>
        {
            overwrite(&File::options().write(true).open(path)?, &spool.file)
        }
        Err(error) => Err(error),
        Ok(()) => {
            // The result is in place; not every system lets a folder be synchronised.
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
            Ok(())
        }
    }
}

/// The file that is there, if it may be written. A rename would not ask.
fn open_old(path: &Path) -> io::Result<Option<File>> {
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        // The system would let root write it.
        Ok(found) if found.permissions().readonly() => {
            Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"))
        }
        _ => File::options().write(true).open(path).map(Some),
    }
}

/// Whether it has hard links, which a rename would leave with the old contents.
fn has_other_names(_file: &Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::nlink(_file) > 1;
    #[cfg(not(unix))]
    false
}

/// Gives a file the mode of the one that it replaces, and its owner as far as the system lets us.
fn take_after(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    file.set_permissions(old.permissions())
}

fn copy(mut from: &File, mut to: &File) -> io::Result<u64> {
    from.rewind()?;
    io::copy(&mut from, &mut to)
}

fn overwrite(old: &File, result: &File) -> io::Result<()> {
    old.set_len(copy(result, old)?)?;
    old.sync_all()
}

/// Where a file cannot be given a name later, one with a name exists only for the time of a copy.
fn copy_to_named(
    result: &File,
    folder: &Path,
    finish: impl Fn(&File) -> io::Result<()>,
) -> io::Result<TempPath> {
    // Made by hand, since a temporary file is otherwise for its owner's eyes only.
    let named = Builder::new().prefix(PREFIX).make_in(folder, |name| File::create_new(name))?;
    // Before the data too, so that a private result is never open to others.
    finish(named.as_file())?;
    copy(result, named.as_file())?;
    finish(named.as_file())?;
    Ok(named.into_temp_path())
}

mod unnamed {
    use super::*;

    pub(super) struct Spool {
        pub(super) file: File,
        #[cfg(target_os = "linux")]
        can_be_linked: bool,
    }

    #[cfg(target_os = "linux")]
    pub(super) fn create(folder: &Path) -> io::Result<Spool> {
        use rustix::fs::{Mode, OFlags, open};
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        match open(folder, flags, Mode::from_raw_mode(0o666)) {
            Ok(file) => Ok(Spool { file: file.into(), can_be_linked: true }),
            Err(_) => Ok(Spool { file: in_folder(folder)?, can_be_linked: false }),
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub(super) fn create(folder: &Path) -> io::Result<Spool> {
        Ok(Spool { file: in_folder(folder)? })
    }

    /// Without the made-up name that tempfile puts into its errors.
    fn in_folder(folder: &Path) -> io::Result<File> {
        folder.metadata()?;
        tempfile::tempfile_in(folder).map_err(|error| error.kind().into())
    }

    impl Spool {
        /// Finishes the file and gives it a temporary name, if the system can.
        #[cfg(target_os = "linux")]
        pub(super) fn link(
            &self,
            folder: &Path,
            finish: impl Fn(&File) -> io::Result<()>,
        ) -> io::Result<Option<TempPath>> {
            use std::os::fd::AsRawFd;

            use rustix::fs::{AtFlags, CWD, linkat};
            if !self.can_be_linked {
                return Ok(None);
            }
            finish(&self.file)?;
            let own = format!("/proc/self/fd/{}", self.file.as_raw_fd());
            let link = |name: &Path| Ok(linkat(CWD, &own, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
            Ok(Builder::new()
                .prefix(PREFIX)
                .make_in(folder, link)
                .ok()
                .map(|own| own.into_temp_path()))
        }

        #[cfg(not(target_os = "linux"))]
        pub(super) fn link(
            &self,
            _: &Path,
            _: impl Fn(&File) -> io::Result<()>,
        ) -> io::Result<Option<TempPath>> {
            Ok(None)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_result_that_cannot_be_linked_is_copied_whole() {
        let folder = tempfile::tempdir().unwrap();
        let mut result = tempfile::tempfile().unwrap();
        result.write_all(b"result").unwrap();
        let named = copy_to_named(&result, folder.path(), File::sync_all).unwrap();
        assert_eq!(std::fs::read(&named).unwrap(), b"result");
        drop(named);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
