//! Status codes and messages, and the guard that keeps panics from C.

use std::cell::RefCell;
use std::ffi::{c_char, CString};
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::thread::LocalKey;

use gf2slice::{Error, ErrorKind, FormulaErrorKind};

/// How a call ended. Later releases may add codes: take any but `GF2SLICE_OK` for a failure.
#[repr(i32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum gf2slice_status {
    /// The call did what was asked.
    GF2SLICE_OK = 0,
    /// A pointer that must not be null is.
    GF2SLICE_NULL_POINTER = 1,
    /// An argument is refused for a reason that has no code of its own.
    GF2SLICE_BAD_ARGUMENT = 2,
    /// The text of a formula or an element cannot be read.
    GF2SLICE_BAD_FORMULA = 3,
    /// A value has more bits than the field.
    GF2SLICE_OUTSIDE_FIELD = 4,
    /// The back end is unknown, or this CPU cannot run it.
    GF2SLICE_BAD_BACKEND = 5,
    /// The job needs more memory than there is.
    GF2SLICE_NO_MEMORY = 6,
    /// No exact method settled the question.
    GF2SLICE_UNDECIDED = 7,
    /// A fault in the library. Free the handle that the call was given, and please report it.
    GF2SLICE_INTERNAL_ERROR = 8,
    /// The monitor of the call was cancelled. There is no verdict.
    GF2SLICE_CANCELLED = 9,
}

use gf2slice_status::*;

pub(crate) struct Failure(pub gf2slice_status, pub String);

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Formula(error) if error.kind() != FormulaErrorKind::OutsideField => {
                GF2SLICE_BAD_FORMULA
            }
            Error::Formula(_) | Error::OutsideField { .. } | Error::SweepTooLong { .. } => {
                GF2SLICE_OUTSIDE_FIELD
            }
            Error::UnknownBackend { .. } | Error::UnsupportedBackend { .. } => GF2SLICE_BAD_BACKEND,
            Error::Cancelled => GF2SLICE_CANCELLED,
            _ if error.kind() == ErrorKind::Memory => GF2SLICE_NO_MEMORY,
            _ if error.kind() == ErrorKind::Internal => GF2SLICE_INTERNAL_ERROR,
            _ => GF2SLICE_BAD_ARGUMENT,
        };
        Self(status, error.to_message().plain())
    }
}

type Message = LocalKey<RefCell<CString>>;

thread_local! {
    static ERROR: RefCell<CString> = RefCell::default();
    static WARNING: RefCell<CString> = RefCell::default();
}

// A call from an `atexit` handler may find the thread's messages gone, hence `try_with`.
fn store(message: &'static Message, text: &str) {
    let text = CString::new(text).unwrap_or_default();
    message.try_with(|message| message.replace(text)).ok();
}

fn load(message: &'static Message) -> *const c_char {
    message
        .try_with(|message| message.borrow().as_ptr())
        .unwrap_or(b"\0".as_slice().as_ptr().cast())
}

pub(crate) fn set_warning(text: &str) {
    store(&WARNING, text);
}

/// Runs the body of a call, and turns its error or its panic into a status.
pub(crate) fn guard(body: impl FnOnce() -> Result) -> gf2slice_status {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure(GF2SLICE_INTERNAL_ERROR, format!("internal error: {text}")))
    });
    let Err(Failure(status, message)) = outcome else { return GF2SLICE_OK };
    store(&ERROR, &message);
    status
}

/// Why the last call that failed on this thread did so; empty if none has.
/// The text is for people, and lasts until the next failure on this thread.
#[no_mangle]
pub extern "C" fn gf2slice_last_error() -> *const c_char {
    load(&ERROR)
}

/// What may be unintended in the last formula or element that this thread read, such as a `g` that
/// is not primitive; empty if nothing is. The text lasts until this thread reads another.
#[no_mangle]
pub extern "C" fn gf2slice_last_warning() -> *const c_char {
    load(&WARNING)
}

/// The release of the library, such as "0.1.0".
#[no_mangle]
pub extern "C" fn gf2slice_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_with_its_message() {
        assert_eq!(guard(|| panic!("row {}", 7)), GF2SLICE_INTERNAL_ERROR);
        ERROR.with_borrow(|text| assert_eq!(text.to_str(), Ok("internal error: row 7")));
    }
}
