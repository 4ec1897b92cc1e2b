//! Keeps a bug that one request or one document brings out from ending the server.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// The result of some work, or a message for the user if it panics.
///
/// The server's state stays usable after a panic, because a document is built first and then replaces the old one whole.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref().copied());
        format!("internal error: {}", cause.unwrap_or("cause unknown"))
    })
}
