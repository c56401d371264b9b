//! Output through links and descriptors. Every path is the tests' own, in a temporary folder.
#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use wobs_io::engine::{WriteError, write_file};

fn write(path: &Path) -> Result<(), WriteError> {
    write_file(path, &[], |out| out.write_all(b"result\n"))
}

fn contents(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

#[test]
fn links_stay_links() {
    let folder = tempfile::tempdir().unwrap();
    let [file, near, far, hard, round] =
        ["file", "near", "far", "hard", "round"].map(|name| folder.path().join(name));
    symlink("file", &near).unwrap();
    symlink(&near, &far).unwrap();
    // The first time, the links lead nowhere.
    for _ in 0..2 {
        write(&far).unwrap();
        assert!(far.is_symlink() && near.is_symlink() && contents(&file) == "result\n");
        fs::write(&file, "something longer than the result").unwrap();
    }
    fs::hard_link(&file, &hard).unwrap();
    write(&hard).unwrap();
    assert_eq!(contents(&file), "result\n");
    symlink("round", &round).unwrap();
    assert!(write(&round).unwrap_err().to_string().contains("loop") && round.is_symlink());
}

#[test]
fn a_file_keeps_its_mode_and_one_that_is_read_only_its_contents() {
    let folder = tempfile::tempdir().unwrap();
    let [path, usual] = ["out", "usual"].map(|name| folder.path().join(name));
    let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
    write(&path).unwrap();
    File::create(&usual).unwrap();
    assert_eq!(mode(&path), mode(&usual));
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    write(&path).unwrap();
    assert_eq!(mode(&path), 0o640);
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, Permissions::from_mode(0o444)).unwrap();
    assert!(write(&path).unwrap_err().to_string().contains("read-only"));
    assert_eq!(contents(&path), "old");
}

#[test]
fn there_is_no_file_to_leave_behind_while_the_result_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let files = || folder.path().read_dir().unwrap().count();
    let outcome = write_file(&folder.path().join("out"), &[], |out| {
        out.write_all(&[0; 99_999])?;
        assert_eq!(files(), 0);
        Ok(())
    });
    assert!(outcome.is_ok() && files() == 1);
}

#[cfg(target_os = "linux")]
mod descriptors {
    use std::io::{Read, Write};
    use std::os::fd::AsRawFd;
    use std::path::PathBuf;
    use std::process::Command;

    use super::*;

    fn link_to(descriptor: i32, folder: &Path) -> PathBuf {
        let link = folder.join(format!("link{descriptor}"));
        symlink(format!("/proc/self/fd/{descriptor}"), &link).unwrap();
        link
    }

    #[test]
    fn an_open_file_is_added_to_unless_it_is_open_for_reading() {
        let folder = tempfile::tempdir().unwrap();
        let log = folder.path().join("log");
        fs::write(&log, "before\n").unwrap();
        let (appending, reading) =
            (File::options().append(true).open(&log).unwrap(), File::open(&log).unwrap());
        let link = link_to(appending.as_raw_fd(), folder.path());
        write(&link).and_then(|()| write(&link)).unwrap();
        assert!(write(&link_to(reading.as_raw_fd(), folder.path())).is_err());
        assert!(link.is_symlink());
        assert_eq!(contents(&log), "before\nresult\nresult\n");
    }

    #[test]
    fn a_pipe_is_written_directly() {
        let folder = tempfile::tempdir().unwrap();
        let (mut reader, writer) = std::io::pipe().unwrap();
        write(&link_to(writer.as_raw_fd(), folder.path())).unwrap();
        let mut received = [0; 7];
        reader.read_exact(&mut received).unwrap();
        assert_eq!(&received, b"result\n");
    }

    /// The test runs itself again, with standard error going to a file as a shell would send it.
    #[test]
    fn a_standard_stream_keeps_its_place() {
        const PATH: &str = "WOBS_TEST_OUTPUT";
        if let Some(path) = std::env::var_os(PATH) {
            return write(Path::new(&path)).unwrap();
        }
        let folder = tempfile::tempdir().unwrap();
        let log = folder.path().join("log");
        for path in [link_to(2, folder.path()), log.clone()] {
            let mut stream = File::create(&log).unwrap();
            stream.write_all(b"before\n").unwrap();
            let mut again = Command::new(std::env::current_exe().unwrap());
            again.arg("a_standard_stream_keeps_its_place").env(PATH, path);
            assert!(again.stderr(stream.try_clone().unwrap()).output().unwrap().status.success());
            stream.write_all(b"after\n").unwrap();
            assert_eq!(contents(&log), "before\nresult\nafter\n");
        }
    }
}
