//! A file that appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

use super::{sync, sync_folder};

/// The content of a file that is still being written.
///
/// It has no name until it is complete, so the system discards it however the process ends.
#[derive(Debug)]
pub struct Draft {
    content: BufWriter<File>,
    folder: PathBuf,
    path: PathBuf,
}

impl Draft {
    /// An empty draft of the file at `path`.
    pub fn new(path: &Path) -> io::Result<Self> {
        let path = std::path::absolute(path)?;
        let folder = path.parent().unwrap_or(&path).to_owned();
        let content = BufWriter::with_capacity(1 << 16, tempfile::tempfile_in(&folder)?);
        Ok(Self { content, folder, path })
    }

    /// Creates the file. It fails if there is one already.
    pub fn create(mut self) -> io::Result<()> {
        self.named()?.persist_noclobber(&self.path)?;
        sync_folder(&self.path)
    }

    /// Takes the place of the file, in one step.
    pub fn replace(mut self) -> io::Result<()> {
        self.named()?.persist(&self.path)?;
        sync_folder(&self.path)
    }

    /// The content on the disk, under a temporary name in its folder.
    fn named(&mut self) -> io::Result<NamedTempFile<()>> {
        self.content.flush()?;
        let content = self.content.get_ref();
        Builder::new()
            .prefix(".gf2slice-")
            .make_in(&self.folder, |name| link(content, name).or_else(|_| copy(content, name)))
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.content.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.content.flush()
    }
}

/// Gives a name to a file that has none, which most file systems of Linux can do.
#[cfg(target_os = "linux")]
fn link(content: &File, name: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    use std::os::fd::AsRawFd;

    sync(content)?;
    let descriptor = format!("/proc/self/fd/{}", content.as_raw_fd());
    Ok(linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

fn copy(mut content: &File, name: &Path) -> io::Result<()> {
    content.rewind()?;
    let mut file = File::create_new(name)?;
    let copied = io::copy(&mut content, &mut file).and_then(|_| sync(&file));
    copied.inspect_err(|_| drop(std::fs::remove_file(name)))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn draft(path: &Path, text: &str) -> Draft {
        let mut draft = Draft::new(path).unwrap();
        draft.write_all(text.as_bytes()).and_then(|()| draft.flush()).unwrap();
        draft
    }

    #[test]
    fn a_file_that_appears_meanwhile_is_replaced_only_on_request() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        let [first, second, third] = ["first", "second", "third"].map(|text| draft(&path, text));
        assert!(!path.exists());
        first.create().unwrap();
        assert_eq!(second.create().unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read_to_string(&path).unwrap(), "first");
        third.replace().unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "third");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn a_system_that_cannot_link_gets_a_whole_copy() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        copy(draft(&path, "1,2\n").content.get_ref(), &path).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "1,2\n");
    }
}
