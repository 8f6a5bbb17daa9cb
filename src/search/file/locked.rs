//! What a result file needs from the operating system: a lock, and a name that survives a crash.

use std::fs::{File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Deref;
use std::path::Path;

use super::failed;
use crate::Result;
use crate::search::SearchError;

/// A file that no other writer can take while this value lives.
pub(super) struct LockedFile(File);

impl LockedFile {
    pub(super) fn new(file: File, path: &Path) -> Result<Self> {
        match file.try_lock() {
            Ok(()) => Ok(Self(file)),
            Err(TryLockError::WouldBlock) => {
                Err(SearchError::FileInUse { path: path.into() }.into())
            }
            Err(TryLockError::Error(error)) => Err(failed("lock", path)(error)),
        }
    }
}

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

/// Brings the name of a new file to the disk, which syncing the file itself does not.
pub(super) fn sync_folder(file: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    let file = file.canonicalize()?;
    match File::open(file.parent().unwrap_or(&file)).and_then(|folder| folder.sync_all()) {
        // Windows and some network file systems cannot, and a folder may be closed to reading.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A duplicate of the descriptor is what a forked child holds.
    #[test]
    fn the_lock_ends_although_a_copy_of_the_descriptor_is_open() {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        let lock = || LockedFile::new(File::options().write(true).open(&path).unwrap(), &path);
        let first = lock().unwrap();
        let _inherited = first.try_clone().unwrap();
        assert!(lock().is_err());
        drop(first);
        assert!(lock().is_ok());
    }
}
