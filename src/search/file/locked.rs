//! A result file that has one writer at a time, and any number of readers.

use std::fs::{File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Deref;
use std::path::Path;

use super::failed;
use crate::Result;
use crate::search::SearchError;

/// A file that no other writer can take while this value lives.
pub(super) struct LockedFile(File);

impl LockedFile {
    /// Opens the file to read and write, or creates it.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let file = open_unless_taken(options, path)?;
        Ok(Self(file.ok_or_else(|| SearchError::FileInUse { path: path.into() })?))
    }
}

#[cfg(not(windows))]
fn open_unless_taken(options: OpenOptions, path: &Path) -> Result<Option<File>> {
    use std::fs::TryLockError;

    let file = options.open(path).map_err(failed("open", path))?;
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(failed("lock", path)(error)),
    }
}

/// A lock would keep readers out too, so that a running shard could not be merged. The file is
/// shared with readers alone instead.
#[cfg(windows)]
fn open_unless_taken(mut options: OpenOptions, path: &Path) -> Result<Option<File>> {
    use std::os::windows::fs::OpenOptionsExt;

    const FILE_SHARE_READ: u32 = 1;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    match options.share_mode(FILE_SHARE_READ).open(path) {
        Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => Ok(None),
        opened => opened.map(Some).map_err(failed("open", path)),
    }
}

#[cfg(not(windows))]
impl Drop for LockedFile {
    /// Closing would not do: a child that was forked meanwhile shares the open file and its lock.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

impl Deref for LockedFile {
    type Target = File;

    fn deref(&self) -> &File {
        &self.0
    }
}

impl Write for LockedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Seek for LockedFile {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.0.seek(place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_writer_keeps_out_other_writers_but_no_reader() {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        let mut writer = LockedFile::open(&path).unwrap();
        writer.write_all(b"a line\n").unwrap();
        assert!(LockedFile::open(&path).is_err());
        assert_eq!(std::fs::read(&path).unwrap(), b"a line\n");
    }

    /// A duplicate of the descriptor is what a forked child holds.
    #[cfg(unix)]
    #[test]
    fn the_lock_ends_although_a_copy_of_the_descriptor_is_open() {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        let lock = || LockedFile::open(&path);
        let first = lock().unwrap();
        let _inherited = first.try_clone().unwrap();
        assert!(lock().is_err());
        drop(first);
        assert!(lock().is_ok());
    }
}
