//! Whether two names, links or streams lead to one file, so that no output lands on other data.

use std::path::Path;

use same_file::Handle;

use crate::status::{Failure, Result};

/// The identity of a regular file. Nothing else is opened, since that would disturb a pipe.
pub fn of_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

/// The same for an input, where `-` is standard input.
pub fn of_input(path: &Path) -> Option<Handle> {
    if path == Path::new("-") { regular(Handle::stdin().ok()?) } else { of_file(path) }
}

/// Refuses a file that the shell has made our standard output or standard error.
pub fn check_not_printed_to(path: &Path) -> Result<()> {
    let Some(file) = of_file(path) else { return Ok(()) };
    for (name, stream) in [("output", Handle::stdout()), ("error", Handle::stderr())] {
        if stream.is_ok_and(|stream| stream == file) {
            return Err(Failure::new(format!(
                "standard {name} goes to {} too; send it to another file",
                path.display()
            )));
        }
    }
    Ok(())
}

fn regular(handle: Handle) -> Option<Handle> {
    handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file()).then_some(handle)
}
