//! Which Z3 is in use, and what it can be believed on.

use std::sync::LazyLock;

/// The oldest Z3 that the `z3` crate supports. Version 4.8.12 answers `unsat` for some satisfiable scripts over
/// strings and sequences.
const OLDEST_SUPPORTED: [u32; 3] = [4, 13, 3];

/// The version of the Z3 library in use.
pub fn version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_string()
}

/// Why no answer that rests on strings or sequences is believed, if that is so.
pub fn distrust_of_sequences() -> Option<&'static str> {
    static REASON: LazyLock<Option<String>> = LazyLock::new(|| {
        let version = version();
        (!is_supported(&version)).then(|| {
            format!(
                "Z3 {version} gives wrong answers on strings and sequences, so none is believed; \
                 `scripts/install` in gpprove's source installs it with the pinned Z3"
            )
        })
    });
    REASON.as_deref()
}

/// Whether a script may use what an earlier one declared.
pub(super) fn remembers_declarations() -> bool {
    distrust_of_sequences().is_none()
}

/// A version that cannot be read is not supported.
fn is_supported(version: &str) -> bool {
    let numbers: Vec<u32> = version
        .split(['.', ' ', '-'])
        .map_while(|part| part.parse().ok())
        .collect();
    numbers[..] >= OLDEST_SUPPORTED[..]
}

#[test]
fn versions_are_compared_by_their_numbers() {
    let supported = [
        "4.8.12.0",
        "4.13.2.0",
        "unknown",
        "4.13.3.0",
        "4.14.0 abc",
        "5.5.0.0",
        "10.0.0",
    ]
    .map(is_supported);
    assert_eq!(supported, [false, false, false, true, true, true, true]);
}
