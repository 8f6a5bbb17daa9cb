//! Files that survive an interruption or a crash. The command shares this module; it is no part of
//! the library's interface.

mod draft;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

pub use draft::Draft;

/// Brings the content of a file to the disk, as far as its file system can.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_data();
    // There Rust asks for F_FULLFSYNC, which SMB shares and FUSE volumes refuse, with various codes.
    // A true failure to write shows again in a plain fsync.
    #[cfg(target_vendor = "apple")]
    let synced = synced.or_else(|_| match rustix::fs::fsync(file) {
        Err(rustix::io::Errno::NOTSUP) => Ok(()),
        plain => plain.map_err(io::Error::from),
    });
    match synced {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}

/// Brings the name of a new file to the disk, which syncing the file itself does not.
pub(crate) fn sync_folder(file: &Path) -> io::Result<()> {
    let file = file.canonicalize()?;
    match File::open(file.parent().unwrap_or(&file)).and_then(|folder| sync(&folder)) {
        // Windows does not open a folder as a file, and any folder may be closed to reading.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
        synced => synced,
    }
}
